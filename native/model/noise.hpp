// Each pair of hosts has a place in the measured spread. A new message may move it, but the reply to one does not: what
// was measured is the spread of whole round trips.
#pragma once

#include <cmath>
#include <random>

#include "state.hpp"

namespace smpitune {

class Noise {
 public:
  explicit Noise(const std::string& seed) {
    std::seed_seq sequence(seed.begin(), seed.end());
    random_.seed(sequence);
  }

  // What multiplies the times of a message that starts now.
  double draw(const Times& times, double size, Way& way) {
    if (times.spread.empty()) return 1;
    const bool is_reply = std::exchange(way.reply_size, std::nullopt) == size;
    way.back->reply_size = is_reply ? std::nullopt : std::optional(size);
    if (!is_reply && (way.noise_place < 0 || uniform() >= times.persistence)) way.noise_place = way.back->noise_place = uniform();
    return last(times, size, way);
  }

  static double last(const Times& times, double size, const Way& way) {
    if (times.spread.empty()) return 1;
    const std::vector<double>& ratios = std::prev(times.spread.upper_bound(size))->second;
    return ratios[static_cast<size_t>(std::max(0.0, way.noise_place) * static_cast<double>(ratios.size()))];
  }

 private:
  // The standard fixes what the generator gives, but not what its distributions make of that.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  std::mt19937_64 random_;
};

}  // namespace smpitune
