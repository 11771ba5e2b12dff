// Stands before SimGrid's collectives. Many of their algorithms are right only for dense data of one type, so a guard
// hands them bytes. It also charges what SimGrid does for free: a rank's own block, and a reduction's arithmetic.
#pragma once

#include <climits>
#include <numeric>

#include "algorithms.hpp"
#include "dense.hpp"

namespace smpitune::guards {

inline const Tables* tables;

// One rank's part in a collective. An algorithm may call another collective, which is then charged nothing.
class Call {
 public:
  explicit Call(MPI_Comm comm) : own_(own_process()), is_inner_(std::exchange(own_.is_in_collective, true)) {
    PMPI_Comm_rank(comm, &rank);
    PMPI_Comm_size(comm, &ranks);
  }
  ~Call() { own_.is_in_collective = is_inner_; }

  void charge(double seconds) {
    if (is_inner_) return;
    s4u::this_actor::sleep_for(own_.pay(seconds));
    own_.busy_until = std::max(own_.busy_until, now());
  }

  void charge_copy(double bytes) { charge(rules::beyond_call(tables->times.at("self").one_way, bytes)); }

  // A rank that halves its part at each step sums it about once in all. In a tree, each step sums all of it.
  void charge_sum(double bytes, double times) { charge(times * rules::beyond_call(tables->sum, bytes)); }

  double steps() const { return std::ceil(std::log2(ranks)); }

  bool fits(double block_bytes) const { return block_bytes * ranks < INT_MAX; }

  int rank = 0, ranks = 0;

 private:
  Process& own_;
  bool is_inner_;
};

inline int bcast(void* buffer, int count, MPI_Datatype type, int root, MPI_Comm comm);
inline Algorithms<decltype(bcast)> bcasts;
inline int bcast(void* buffer, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  const Call call(comm);
  const double bytes = bytes_of(count, type);
  if (!call.fits(bytes)) return bcasts.choose(call.ranks, bytes, ANY_DATA)(buffer, count, type, root, comm);
  Dense dense(buffer, {1, count}, type, call.rank == root);
  const int error = bcasts.choose(call.ranks, bytes, PLAIN_DATA)(dense.data(), static_cast<int>(bytes), MPI_BYTE, root, comm);
  if (call.rank != root) dense.unpack();
  return error;
}

using Rooted = int(const void*, int, MPI_Datatype, void*, int, MPI_Datatype, int, MPI_Comm);
inline Algorithms<Rooted> gathers, scatters;

inline int gather(const void* sent, int count, MPI_Datatype type, void* received, int room, MPI_Datatype kind, int root, MPI_Comm comm) {
  Call call(comm);
  const bool is_root = call.rank == root, in_place = sent == MPI_IN_PLACE;
  const double bytes = is_root ? bytes_of(room, kind) : bytes_of(count, type);
  if (bytes == 0 || !call.fits(bytes)) return gathers.choose(0, 0, ANY_DATA)(sent, count, type, received, room, kind, root, comm);
  Dense in(sent, {1, count}, type, true), out(received, {is_root ? call.ranks : 0, room}, kind, in_place);
  const int block = static_cast<int>(bytes);
  const int error = gathers.choose(call.ranks, bytes, PLAIN_DATA)(in.data(), block, MPI_BYTE, out.data(), block, MPI_BYTE, root, comm);
  out.unpack();
  if (is_root && !in_place) call.charge_copy(bytes);
  return error;
}

inline int scatter(const void* sent, int count, MPI_Datatype type, void* received, int room, MPI_Datatype kind, int root, MPI_Comm comm) {
  Call call(comm);
  const bool is_root = call.rank == root;
  const double bytes = is_root ? bytes_of(count, type) : bytes_of(room, kind);
  if (bytes == 0 || !call.fits(bytes)) return scatters.choose(0, 0, ANY_DATA)(sent, count, type, received, room, kind, root, comm);
  Dense in(sent, {is_root ? call.ranks : 0, count}, type, true), out(received, {1, room}, kind, false);
  const int block = static_cast<int>(bytes);
  const int error = scatters.choose(call.ranks, bytes, PLAIN_DATA)(in.data(), block, MPI_BYTE, out.data(), block, MPI_BYTE, root, comm);
  out.unpack();
  if (is_root && received != MPI_IN_PLACE) call.charge_copy(bytes);
  return error;
}

using Unrooted = int(const void*, int, MPI_Datatype, void*, int, MPI_Datatype, MPI_Comm);
inline Algorithms<Unrooted> allgathers, alltoalls;

template <Algorithms<Unrooted>& algorithms, bool each_to_each>
int to_all(const void* sent, int count, MPI_Datatype type, void* received, int room, MPI_Datatype kind, MPI_Comm comm) {
  Call call(comm);
  const double bytes = bytes_of(room, kind);
  if (!call.fits(bytes)) return algorithms.choose(call.ranks, bytes, ANY_DATA)(sent, count, type, received, room, kind, comm);
  Dense in(sent, {each_to_each ? call.ranks : 1, count}, type, true), out(received, {call.ranks, room}, kind, false);
  const int block = static_cast<int>(bytes);
  if (in.data() != out.data() + call.rank * block) call.charge_copy(bytes);
  const int error = algorithms.choose(call.ranks, bytes, PLAIN_DATA)(in.data(), block, MPI_BYTE, out.data(), block, MPI_BYTE, comm);
  out.unpack();
  return error;
}

inline int alltoallv(const void*, const int*, const int*, MPI_Datatype, void*, const int*, const int*, MPI_Datatype, MPI_Comm);
inline Algorithms<decltype(alltoallv)> alltoallvs;
inline int alltoallv(const void* sent, const int* counts, const int* starts, MPI_Datatype type, void* received, const int* rooms,
                     const int* places, MPI_Datatype kind, MPI_Comm comm) {
  Call call(comm);
  call.charge_copy(bytes_of(rooms[call.rank], kind));
  return alltoallvs.choose(0, 0, ANY_DATA)(sent, counts, starts, type, received, rooms, places, kind, comm);
}

// A reduction is plain if it may be split among the ranks and summed in any order. SimGrid's replay gives no operation.
inline Data data_of(bool has_part_each, MPI_Datatype type, MPI_Op op) {
  int commutes = 1;
  if (op != MPI_OP_NULL) PMPI_Op_commutative(op, &commutes);
  return commutes && has_part_each && is_predefined(type) ? PLAIN_DATA : is_contiguous(type) ? DENSE_DATA : ANY_DATA;
}

// Only dense data is ever copied here, since the operation must see the type's own layout.
inline Dense operand(const void* buffer, int count, MPI_Datatype type, bool is_read) {
  return Dense(buffer, {is_contiguous(type), count}, type, is_read);
}

inline int reduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm);
inline Algorithms<decltype(reduce)> reduces;
inline int reduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm) {
  Call call(comm);
  const double bytes = bytes_of(count, type);
  const Data data = data_of(count >= call.ranks, type, op);
  auto* const algorithm = reduces.choose(call.ranks, bytes, data);
  const bool is_root = call.rank == root, splits = data == PLAIN_DATA && algorithm != reduces.choose(0, 0, DENSE_DATA);
  Dense in = operand(sent, count, type, true), out = operand(received, is_root ? count : 0, type, sent == MPI_IN_PLACE);
  // The algorithm that splits knows no MPI_IN_PLACE, and works in the receive buffer of any rank that gives one.
  const std::vector<char> kept(out.data(), out.data() + (splits && sent == MPI_IN_PLACE ? static_cast<size_t>(bytes) : 0));
  const int error = algorithm(kept.empty() ? in.data() : kept.data(), splits && !is_root ? nullptr : out.data(), count, type, op, root, comm);
  out.unpack();
  if (is_root) call.charge_sum(bytes, splits ? 1 : call.steps());
  return error;
}

inline int allreduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
inline Algorithms<decltype(allreduce)> allreduces;
inline int allreduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  Call call(comm);
  const double bytes = bytes_of(count, type);
  const Data data = data_of(count >= call.ranks, type, op);
  auto* const algorithm = allreduces.choose(call.ranks, bytes, data);
  Dense in = operand(sent, count, type, true), out = operand(received, count, type, false);
  const int error = algorithm(in.data(), out.data(), count, type, op, comm);
  out.unpack();
  call.charge_sum(bytes, data == PLAIN_DATA && algorithm != allreduces.choose(0, 0, DENSE_DATA) ? 1 : call.steps());
  return error;
}

inline int reduce_scatter(const void* sent, void* received, const int* counts, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
inline Algorithms<decltype(reduce_scatter)> reduce_scatters;
inline int reduce_scatter(const void* sent, void* received, const int* counts, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  Call call(comm);
  const double least = bytes_of(*std::min_element(counts, counts + call.ranks), type);
  Dense in = operand(sent, std::accumulate(counts, counts + call.ranks, 0), type, true), out = operand(received, counts[call.rank], type, false);
  const int error = reduce_scatters.choose(call.ranks, least, data_of(true, type, op))(in.data(), out.data(), counts, type, op, comm);
  out.unpack();
  call.charge_sum(bytes_of(counts[call.rank], type), call.ranks - 1);
  return error;
}

// SimGrid sets its algorithms after the platform is loaded, and again as the first ranks are made.
inline void install(const Tables& given, const Names& own) {
  tables = &given;
  if (copy == nullptr) return;
  s4u::Actor::on_creation_cb([own](const s4u::Actor&) {
    bcasts.replace("bcast", bcast, *tables, own);
    gathers.replace("gather", gather, *tables, own);
    scatters.replace("scatter", scatter, *tables, own);
    allgathers.replace("allgather", to_all<allgathers, false>, *tables, own);
    alltoalls.replace("alltoall", to_all<alltoalls, true>, *tables, own);
    alltoallvs.replace("alltoallv", alltoallv, *tables, own);
    reduces.replace("reduce", reduce, *tables, own);
    allreduces.replace("allreduce", allreduce, *tables, own);
    reduce_scatters.replace("reduce_scatter", reduce_scatter, *tables, own);
  });
}

}  // namespace smpitune::guards
