// Puts our collectives in the place of SimGrid's.
#pragma once

#include "nonblocking.hpp"
#include "settings.hpp"

namespace smpitune::collectives {

// Each gives SimGrid's arguments in one form. Those that count only at the root may be anything elsewhere.
namespace arguments {

using In = const void*;
using Counts = const int*;
using Type = MPI_Datatype;

inline Typed at_root(int root, MPI_Comm comm, const Typed& typed) { return rank_in(comm) == root ? typed : Typed{}; }

inline Arguments barrier(MPI_Comm comm) { return {BARRIER, comm}; }
inline Arguments bcast(void* buffer, int count, Type type, int root, MPI_Comm comm) {
  return {BCAST, comm, {}, {buffer, type, 1, count}, root};
}
inline Arguments gather(In in, int count, Type type, void* out, int room, Type kind, int root, MPI_Comm comm) {
  return {GATHER, comm, {in, type, 1, count}, at_root(root, comm, {out, kind, size_of(comm), room}), root};
}
inline Arguments gatherv(In in, int count, Type type, void* out, Counts rooms, Counts places, Type kind, int root,
                         MPI_Comm comm) {
  return {GATHERV, comm, {in, type, 1, count}, at_root(root, comm, {out, kind, size_of(comm), 0, rooms, places}), root};
}
inline Arguments scatter(In in, int count, Type type, void* out, int room, Type kind, int root, MPI_Comm comm) {
  return {SCATTER, comm, at_root(root, comm, {in, type, size_of(comm), count}), {out, kind, 1, room}, root};
}
inline Arguments scatterv(In in, Counts counts, Counts starts, Type type, void* out, int room, Type kind, int root,
                          MPI_Comm comm) {
  return {
      SCATTERV, comm, at_root(root, comm, {in, type, size_of(comm), 0, counts, starts}), {out, kind, 1, room}, root};
}
inline Arguments allgather(In in, int count, Type type, void* out, int room, Type kind, MPI_Comm comm) {
  return {ALLGATHER, comm, {in, type, 1, count}, {out, kind, size_of(comm), room}};
}
inline Arguments allgatherv(In in, int count, Type type, void* out, Counts rooms, Counts places, Type kind,
                            MPI_Comm comm) {
  return {ALLGATHERV, comm, {in, type, 1, count}, {out, kind, size_of(comm), 0, rooms, places}};
}
inline Arguments alltoall(In in, int count, Type type, void* out, int room, Type kind, MPI_Comm comm) {
  return {ALLTOALL, comm, {in, type, size_of(comm), count}, {out, kind, size_of(comm), room}};
}
inline Arguments alltoallv(In in, Counts counts, Counts starts, Type type, void* out, Counts rooms, Counts places,
                           Type kind, MPI_Comm comm) {
  return {ALLTOALLV, comm, {in, type, size_of(comm), 0, counts, starts}, {out, kind, size_of(comm), 0, rooms, places}};
}
inline Arguments reduce(In in, void* out, int count, Type type, MPI_Op op, int root, MPI_Comm comm) {
  // SimGrid lets any rank reduce in place.
  const Typed result = {out, type, 1, count};
  return {REDUCE, comm, {in, type, 1, count}, in == MPI_IN_PLACE ? result : at_root(root, comm, result), root, op};
}
template <Kind kind>
Arguments reduce_for_each(In in, void* out, int count, Type type, MPI_Op op, MPI_Comm comm) {
  return {kind, comm, {in, type, 1, count}, {out, type, 1, count}, 0, op};
}
inline Arguments reduce_scatter(In in, void* out, Counts counts, Type type, MPI_Op op, MPI_Comm comm) {
  return {REDUCE_SCATTER, comm, {in, type, size_of(comm), 0, counts}, {out, type, 1, counts[rank_in(comm)]}, 0, op};
}

}  // namespace arguments

// A rank that is alone may need no copy, and SimGrid packs some types wrongly.
inline bool can_serve(const Arguments& call) {
  const auto is_plain = [](const Typed& typed) { return typed.buffer == MPI_IN_PLACE || is_dense(typed.type); };
  if (own_process().is_left_to_simgrid || !Communicator::is_known(call.comm)) return false;
  return size_of(call.comm) > 1 || (is_plain(call.sent) && is_plain(call.received));
}

template <class Work>
int leave_to_simgrid(const Work& work) {
  own_process().catch_up();
  const bool before = std::exchange(own_process().is_left_to_simgrid, true);
  const int error = work();
  own_process().is_left_to_simgrid = before;
  return error;
}

template <auto read>
struct Hook;

template <class... Parameters, Arguments (*read)(Parameters...)>
struct Hook<read> {
  static inline int (*simgrids)(Parameters...);
  static inline int (*simgrids_nonblocking)(Parameters..., MPI_Request*, int is_programs);

  static int nonblocking(Parameters... parameters, MPI_Request* request, int is_programs) {
    internals::map_own_globals();
    const Arguments call = read(parameters...);
    if (!is_programs || !can_serve(call)) {
      return leave_to_simgrid([&] { return simgrids_nonblocking(parameters..., request, is_programs); });
    }
    *request = NonblockingExecution::start(call);
    return MPI_SUCCESS;
  }

  static int blocking(Parameters... parameters) {
    internals::map_own_globals();
    const Arguments call = read(parameters...);
    if (!can_serve(call)) return leave_to_simgrid([&] { return simgrids(parameters...); });
    BlockingExecution(call).run();
    return MPI_SUCCESS;
  }

  // SimGrid sets its algorithms after the platform is loaded, and again as the first ranks are made.
  static bool install(Kind kind, const Names& own) {
    if (own.count(NAMES[kind]) == 0) return false;
    if (!internals::is_whole) {
      internals::unserved += NAMES[kind] + " i" + NAMES[kind] + " ";
      return false;
    }
    void** const setting = internals::setting_of(NAMES[kind]);
    auto* const entry = reinterpret_cast<decltype(&simgrids)>(
        setting != nullptr ? setting : internals::linkage_of(internals::collective_symbol(NAMES[kind])));
    s4u::Actor::on_creation_cb([entry](const s4u::Actor&) {
      if (entry != nullptr && *entry != nullptr && *entry != blocking) simgrids = std::exchange(*entry, blocking);
    });
    auto* const other = reinterpret_cast<decltype(&simgrids_nonblocking)>(
        internals::linkage_of(internals::collective_symbol("i" + NAMES[kind])));
    const bool serves_other = other != nullptr && NonblockingExecution::is_possible();
    if (serves_other) simgrids_nonblocking = std::exchange(*other, nonblocking);
    if (entry == nullptr) internals::unserved += NAMES[kind] + " ";
    if (!serves_other) internals::unserved += "i" + NAMES[kind] + " ";
    return entry != nullptr;
  }
};

// `own` are the collectives for which the user has chosen no algorithm. Gives whether all are now ours.
inline bool install(const Tables& given, Network& network, const Names& own) {
  tables = &given;
  conductor = new Conductor(network);
  if (internals::is_whole && NonblockingExecution::is_possible()) NonblockingExecution::install();
  const bool installed[KINDS] = {
      Hook<arguments::barrier>::install(BARRIER, own),
      Hook<arguments::bcast>::install(BCAST, own),
      Hook<arguments::gather>::install(GATHER, own),
      Hook<arguments::gatherv>::install(GATHERV, own),
      Hook<arguments::scatter>::install(SCATTER, own),
      Hook<arguments::scatterv>::install(SCATTERV, own),
      Hook<arguments::allgather>::install(ALLGATHER, own),
      Hook<arguments::allgatherv>::install(ALLGATHERV, own),
      Hook<arguments::alltoall>::install(ALLTOALL, own),
      Hook<arguments::alltoallv>::install(ALLTOALLV, own),
      Hook<arguments::reduce>::install(REDUCE, own),
      Hook<arguments::reduce_for_each<ALLREDUCE>>::install(ALLREDUCE, own),
      Hook<arguments::reduce_scatter>::install(REDUCE_SCATTER, own),
      Hook<arguments::reduce_for_each<SCAN>>::install(SCAN, own),
      Hook<arguments::reduce_for_each<EXSCAN>>::install(EXSCAN, own),
  };
  return std::count(installed, installed + KINDS, true) == KINDS;
}

}  // namespace smpitune::collectives
