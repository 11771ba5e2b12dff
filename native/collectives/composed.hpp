// The algorithms that are others in a row.
#pragma once

#include "butterflies.hpp"
#include "exchanges.hpp"

namespace smpitune::collectives {

inline void scatter_and_allgather(const Call& whole, void (*allgather)(const Call&)) {
  const Call rooted = whole.from_root(), call = rooted.in_pieces();
  scatter_binomial(call);
  allgather(call);
}

inline void broadcast_by_doubling(const Call& call) {
  scatter_and_allgather(call, floor_power_of_two(call.size) == call.size ? allgather_doubling : allgather_bruck);
}

inline void broadcast_by_ring(const Call& call) { scatter_and_allgather(call, allgather_ring); }

inline void allreduce_ring(const Call& whole) {
  const Call call = whole.in_pieces();
  reduce_scatter_ring(call);
  allgather_ring(call);
}

inline void reduce_and_broadcast(const Call& call) {
  run_chosen(REDUCE, call);
  run_chosen(BCAST, call);
}

// The non-blocking Bcast of Open MPI, which its version 5 also uses between hosts.
inline void broadcast_as_libnbc(const Call& call) {
  if (call.size <= 4)
    broadcast<flat_tree>(call);
  else
    broadcast<near_binomial_tree>(call);
}

// Open MPI 5's between hosts, which it makes of its non-blocking Reduce and Bcast.
inline void split_reduce_and_broadcast(const Call& call) {
  if (call.size > 2 && call.items() >= floor_power_of_two(call.size))
    rabenseifner<false>(call);
  else
    reduce<k_nomial_tree<2>>(call);
  broadcast_as_libnbc(call);
}

template <Kind gather>
void gather_and_broadcast(const Call& call) {
  run_chosen(gather, call);
  run_chosen(BCAST, call);
}

inline void reduce_and_scatter(const Call& call) {
  run_chosen(REDUCE, call);
  linear<false>(call);
}

// Which ranks share a host.
struct Layout {
  std::vector<std::vector<int>> hosts;  // the ranks of each, in the order of their first
  std::vector<int> host_of;

  bool is_balanced = true;  // every host has as many

  bool is_grouped() const { return hosts.size() > 1 && hosts.size() < host_of.size(); }
};

inline const std::map<Kind, std::pair<Kind, Kind>> WITHIN_HOSTS = {
#define TWO_LEVELS(kind, before, after) {kind, {before, after}},
#include "levels.def"
#undef TWO_LEVELS
};

// One rank of each host runs the algorithm, for all the ranks there. That is the first, or the root.
inline void on_two_levels(Kind kind, const Call& call, const Layout& layout,
                          const std::function<void(const Call&)>& algorithm) {
  const auto ranks_on = [&layout](int host) -> const std::vector<int>& {
    return layout.hosts[static_cast<size_t>(host)];
  };
  const int host = layout.host_of[static_cast<size_t>(call.me)],
            root_host = layout.host_of[static_cast<size_t>(call.root)];
  const Members leader_of = [&](int some) { return some == root_host ? call.root : ranks_on(some)[0]; };
  const std::vector<int>& mates = ranks_on(host);
  const auto place_of = [&mates](int rank) {
    return static_cast<int>(std::lower_bound(mates.begin(), mates.end(), rank) - mates.begin());
  };

  Call within = call.among(static_cast<int>(mates.size()), place_of(call.me),
                           [&mates](int place) { return mates[static_cast<size_t>(place)]; });
  within.root = place_of(leader_of(host));
  Call leaders = call.among(static_cast<int>(layout.hosts.size()), host, leader_of);
  leaders.root = root_host;
  leaders.block_bytes *= static_cast<double>(call.size) / leaders.size;
  leaders.block = [&](int some) {
    Data data;
    for (const int rank : ranks_on(some)) {
      for (const Span& span : call.block(rank)) append(data, span);
    }
    return data;
  };

  const auto [before, after] = WITHIN_HOSTS.at(kind);
  if (before != KINDS) run_chosen(before, within);
  if (within.me == within.root) algorithm(leaders);
  if (after != KINDS) run_chosen(after, within);
}

}  // namespace smpitune::collectives
