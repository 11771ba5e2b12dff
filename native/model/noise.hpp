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
  double draw(const Times& times, double size, Direction& direction) {
    if (times.spread.empty()) return 1;
    const bool is_reply = std::exchange(direction.reply_size, std::nullopt) == size;
    direction.back->reply_size = is_reply ? std::nullopt : std::optional(size);
    if (!is_reply && (direction.noise_place < 0 || uniform() >= times.persistence))
      direction.noise_place = direction.back->noise_place = uniform();
    return last(times, size, direction);
  }

  static double last(const Times& times, double size, const Direction& direction) {
    if (times.spread.empty()) return 1;
    const std::vector<double>& ratios = std::prev(times.spread.upper_bound(size))->second;
    return ratios[static_cast<size_t>(std::max(0.0, direction.noise_place) * static_cast<double>(ratios.size()))];
  }

 private:
  // The standard fixes what the generator gives, but not what its distributions make of that.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  std::mt19937_64 random_;
};

}  // namespace smpitune
