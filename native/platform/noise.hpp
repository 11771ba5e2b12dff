// Each pair of hosts has a place in the measured spread. A new message may move it, but the reply to one does not: what
// was measured is the spread of whole round trips.
#pragma once

#include <cstdlib>
#include <random>

#include "routes.hpp"

namespace smpitune {

class Noise {
 public:
  Noise() {
    const char* const given = std::getenv("SMPITUNE_SEED");
    const std::string seed = given != nullptr && *given != '\0' ? given : "1";
    std::seed_seq sequence(seed.begin(), seed.end());
    random_.seed(sequence);
  }

  // What multiplies the times of a message that starts now.
  double draw(const Times& times, double size, const s4u::Host* from, const s4u::Host* to) {
    if (times.spread.empty()) return 1;
    Pair& pair = pairs_[std::minmax(from, to, std::less<>())];
    const bool is_reply = pair.replier == from && pair.reply_size == size;
    pair.replier = is_reply ? nullptr : to;
    pair.reply_size = size;
    if (!is_reply && (pair.place < 0 || uniform() >= times.persistence)) pair.place = uniform();
    return last(times, size, from, to);
  }

  double last(const Times& times, double size, const s4u::Host* from, const s4u::Host* to) {
    if (times.spread.empty()) return 1;
    const std::vector<double>& ratios = std::prev(times.spread.upper_bound(size))->second;
    const double place = std::max(0.0, pairs_[std::minmax(from, to, std::less<>())].place);
    return ratios[static_cast<size_t>(place * static_cast<double>(ratios.size()))];
  }

 private:
  struct Pair {
    double place = -1;  // from 0 to below 1, once it is drawn
    const s4u::Host* replier = nullptr;
    double reply_size = 0;
  };

  // The standard fixes what the generator gives, but not what its distributions make of that.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  std::mt19937_64 random_;
  std::map<std::pair<const s4u::Host*, const s4u::Host*>, Pair> pairs_;
};

}  // namespace smpitune
