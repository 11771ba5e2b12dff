// Every algorithm, by its name. src/platform/compiled/catalogue.ts reads the names from the rows here.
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
  int needs = ANY;
  const char* otherwise = nullptr;  // serves where a need is not met
};

inline const Algorithm CATALOGUE[] = {
    {BARRIER, "doubling", barrier_doubling},
    {BARRIER, "dissemination", disseminate},
    {BARRIER, "linear", up_and_down<flat_tree>},
    {BARRIER, "binomial", up_and_down<k_nomial_tree<2>>},
    {BARRIER, "double-ring", double_ring},
    {BCAST, "binomial", broadcast<k_nomial_tree<2>>},
    {BCAST, "near-binomial", broadcast<near_binomial_tree>},
    {BCAST, "four-nomial", broadcast<k_nomial_tree<4>>},
    {BCAST, "binary", broadcast<binary_tree>},
    {BCAST, "linear", broadcast<flat_tree>},
    {BCAST, "chain", broadcast<chains<1>>},
    {BCAST, "four-chains", broadcast<chains<4>>},
    {BCAST, "libnbc", broadcast_as_libnbc},
    {BCAST, "split-binary", broadcast_split},
    {BCAST, "scatter-doubling", broadcast_by_doubling, ITEM_EACH, "linear"},
    {BCAST, "scatter-ring", broadcast_by_ring, ITEM_EACH | SQUARE, "linear"},
    {GATHER, "binomial", gather_binomial},
    {GATHER, "linear", linear<true>},
    {GATHER, "in-turn", gather_in_turn},
    {GATHERV, "linear", linear<true>},
    {SCATTER, "binomial", scatter_binomial},
    {SCATTER, "linear", linear<false>},
    {SCATTERV, "linear", linear<false>},
    {ALLGATHER, "doubling", allgather_doubling, POWER_OF_TWO, "bruck"},
    {ALLGATHER, "bruck", allgather_bruck},
    {ALLGATHER, "ring", allgather_ring, SQUARE},
    {ALLGATHER, "neighbours", allgather_neighbours, EVEN | SQUARE, "ring"},
    {ALLGATHER, "linear", allgather_linear, SQUARE},
    {ALLGATHER, "gather-bcast", gather_and_broadcast<GATHER>},
    {ALLGATHERV, "doubling", allgather_doubling, POWER_OF_TWO, "bruck"},
    {ALLGATHERV, "bruck", allgather_bruck},
    {ALLGATHERV, "ring", allgather_ring, SQUARE},
    {ALLGATHERV, "neighbours", allgather_neighbours, EVEN | SQUARE, "ring"},
    {ALLGATHERV, "linear", allgather_linear, SQUARE},
    {ALLGATHERV, "gather-bcast", gather_and_broadcast<GATHERV>},
    {ALLTOALL, "linear", alltoall_linear<false>, SQUARE},
    {ALLTOALL, "batched", alltoall_batched, SQUARE},
    {ALLTOALL, "pairwise", alltoall_pairwise, SQUARE},
    {ALLTOALL, "bruck", alltoall_bruck},
    {ALLTOALLV, "linear", alltoall_linear<false>, SQUARE},
    {ALLTOALLV, "in-order", alltoall_linear<true>, SQUARE},
    {ALLTOALLV, "batched", alltoall_batched, SQUARE},
    {ALLTOALLV, "pairwise", alltoall_pairwise, SQUARE},
    {REDUCE, "binomial", reduce<k_nomial_tree<2>>, COMMUTES, "in-order"},
    {REDUCE, "binary", reduce<binary_tree>, COMMUTES, "in-order"},
    {REDUCE, "linear", reduce<flat_tree>, COMMUTES, "in-order"},
    {REDUCE, "chain", reduce<chains<1>>, COMMUTES, "in-order"},
    {REDUCE, "four-chains", reduce<chains<4>>, COMMUTES, "in-order"},
    {REDUCE, "rabenseifner", rabenseifner<false>, COMMUTES | ITEM_EACH, "binomial"},
    {REDUCE, "in-order", reduce_in_order},
    {ALLREDUCE, "doubling", allreduce_doubling},
    {ALLREDUCE, "rabenseifner", rabenseifner<true>, COMMUTES | ITEM_EACH, "doubling"},
    {ALLREDUCE, "ring", allreduce_ring, COMMUTES | ITEM_EACH | SQUARE, "doubling"},
    {ALLREDUCE, "linear", up_and_down<flat_tree>, COMMUTES, "reduce-bcast"},
    {ALLREDUCE, "reduce-bcast", reduce_and_broadcast},
    {ALLREDUCE, "split-reduce-bcast", split_reduce_and_broadcast, COMMUTES, "reduce-bcast"},
    {REDUCE_SCATTER, "halving", reduce_scatter_halving, COMMUTES, "reduce-scatter"},
    {REDUCE_SCATTER, "ring", reduce_scatter_ring, COMMUTES | SQUARE, "reduce-scatter"},
    {REDUCE_SCATTER, "pairwise", reduce_scatter_pairwise, COMMUTES | SQUARE, "reduce-scatter"},
    {REDUCE_SCATTER, "reduce-scatter", reduce_and_scatter},
    {SCAN, "doubling", scan_doubling<false>},
    {SCAN, "chain", scan_chain<false>},
    {EXSCAN, "doubling", scan_doubling<true>},
    {EXSCAN, "chain", scan_chain<true>},
};

inline void run_named(Kind kind, const std::string& name, const Call& call) {
  if (call.size == 1) return;
  const auto is_it = [&](const Algorithm& some) { return some.kind == kind && name == some.name; };
  const Algorithm* const algorithm = std::find_if(std::begin(CATALOGUE), std::end(CATALOGUE), is_it);
  if (algorithm == std::end(CATALOGUE)) throw std::runtime_error("The platform names an algorithm that it lacks: " + NAMES[kind] + " " + name);
  const int power = floor_power_of_two(call.size);
  const int met = SQUARE | (call.commutes ? COMMUTES : 0) | (call.items() >= power ? ITEM_EACH : 0) | (power == call.size ? POWER_OF_TWO : 0) |
                  (call.size % 2 == 0 ? EVEN : 0);
  if (algorithm->needs & ~met) run_named(kind, algorithm->otherwise, call);
  else algorithm->run(call);
}

// The tables go by a block where each rank has one, and otherwise by the vector.
inline const std::string& chosen_for(Kind kind, const Call& call, bool is_grouped) {
  const bool has_blocks = kind >= GATHER && kind <= ALLTOALLV;
  return (*call.chooser)(kind, call.size, has_blocks ? call.block_bytes : static_cast<double>(length_of(call.vector)), is_grouped);
}

inline void run_chosen(Kind kind, const Call& call) { run_named(kind, chosen_for(kind, call, false), call); }

// "two-level NAME" has that algorithm between the hosts, and "two-level" alone the one for as many ranks as there are hosts.
inline void run_on(const Layout& layout, Kind kind, const Call& call) {
  static const std::string TWO_LEVEL = "two-level";
  const std::string& name = chosen_for(kind, call, layout.is_grouped());
  if (name.compare(0, TWO_LEVEL.size(), TWO_LEVEL) != 0) return run_named(kind, name, call);
  const auto algorithm = [&](const Call& some) { name == TWO_LEVEL ? run_chosen(kind, some) : run_named(kind, name.substr(TWO_LEVEL.size() + 1), some); };
  if (call.commutes && layout.is_grouped()) on_two_levels(kind, call, layout, algorithm);
  else algorithm(call);
}

}  // namespace smpitune::collectives
