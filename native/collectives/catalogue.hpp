// Runs an algorithm by its name.
#pragma once

#include <stdexcept>
#include <utility>

#include "composed.hpp"

namespace smpitune::collectives {

// SQUARE is no need, but says that the messages grow with the square of the ranks.
enum Needs { ANY = 0, COMMUTES = 1, ITEM_EACH = 2, POWER_OF_TWO = 4, EVEN = 8, SQUARE = 16 };

struct Algorithm {
  Kind kind;
  const char* name;
  void (*run)(const Call&);
  int needs;
  const char* otherwise;  // serves where a need is not met
};

inline const Algorithm CATALOGUE[] = {
#define ALGORITHM(kind, name, run, needs, otherwise) {kind, name, run, needs, otherwise},
#include "algorithms.def"
#undef ALGORITHM
};

inline void run_named(Kind kind, const std::string& name, const Call& call) {
  if (call.size == 1) return;
  const auto is_it = [&](const Algorithm& some) { return some.kind == kind && name == some.name; };
  const Algorithm* const algorithm = std::find_if(std::begin(CATALOGUE), std::end(CATALOGUE), is_it);
  if (algorithm == std::end(CATALOGUE))
    throw std::runtime_error("The platform names an algorithm that it lacks: " + NAMES[kind] + " " + name);
  const int power = floor_power_of_two(call.size);
  const int met = SQUARE | (call.commutes ? COMMUTES : 0) | (call.items() >= power ? ITEM_EACH : 0) |
                  (power == call.size ? POWER_OF_TWO : 0) | (call.size % 2 == 0 ? EVEN : 0);
  if (algorithm->needs & ~met)
    run_named(kind, algorithm->otherwise, call);
  else
    algorithm->run(call);
}

// The tables go by a block where each rank has one, and otherwise by the vector.
inline const std::string& chosen_for(Kind kind, const Call& call, bool is_grouped) {
  const bool has_blocks = kind >= GATHER && kind <= ALLTOALLV;
  return (*call.chooser)(kind, call.size, has_blocks ? call.block_bytes : static_cast<double>(length_of(call.vector)),
                         is_grouped);
}

inline void run_chosen(Kind kind, const Call& call) { run_named(kind, chosen_for(kind, call, false), call); }

// "two-level NAME" has that algorithm between the hosts, and "two-level" alone the one for as many ranks as there are
// hosts.
inline void run_on(const Layout& layout, Kind kind, const Call& call) {
  static const std::string TWO_LEVEL = "two-level";
  const std::string& name = chosen_for(kind, call, layout.is_grouped());
  if (name.compare(0, TWO_LEVEL.size(), TWO_LEVEL) != 0) return run_named(kind, name, call);
  const auto algorithm = [&](const Call& some) {
    name == TWO_LEVEL ? run_chosen(kind, some) : run_named(kind, name.substr(TWO_LEVEL.size() + 1), some);
  };
  if (call.commutes && layout.is_grouped())
    on_two_levels(kind, call, layout, algorithm);
  else
    algorithm(call);
}

}  // namespace smpitune::collectives
