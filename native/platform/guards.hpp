// Stands before SimGrid's collectives. Many of their algorithms are right only for dense data of one type, so a guard
// hands them bytes. It also charges what SimGrid does for free: a rank's own block, and a reduction's arithmetic.
#pragma once

#include <smpi/smpi.h>

#include <climits>
#include <numeric>

#include "algorithms.hpp"

namespace smpitune::guards {

inline const Tables* tables;
inline int (*copy)(const void*, int, MPI_Datatype, void*, int, MPI_Datatype);

inline double bytes_of(double count, MPI_Datatype type) {
  int size = 0;
  if (count > 0) PMPI_Type_size(type, &size);
  return count * size;
}

inline bool is_predefined(MPI_Datatype type) {
  int integers = 0, addresses = 0, types = 0, combiner = 0;
  PMPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  MPI_Aint start = 0, extent = 0;
  PMPI_Type_get_extent(type, &start, &extent);
  return combiner == MPI_COMBINER_NAMED && start == 0 && static_cast<double>(extent) == bytes_of(1, type);
}

// Blocks of a buffer as dense bytes: the buffer itself for a predefined type, and otherwise a copy.
class Dense {
 public:
  Dense(const void* buffer, int count, MPI_Datatype type, bool is_read)
      : buffer_(buffer == MPI_BOTTOM ? nullptr : static_cast<char*>(const_cast<void*>(buffer))), count_(count), type_(type) {
    if (buffer == MPI_IN_PLACE || bytes_of(count, type) == 0 || is_predefined(type)) return;
    packed_.resize(static_cast<size_t>(bytes_of(count, type)));
    if (is_read) copy(buffer_, count, type, packed_.data(), static_cast<int>(packed_.size()), MPI_BYTE);
  }

  char* data() { return packed_.empty() ? buffer_ : packed_.data(); }

  void unpack() {
    if (!packed_.empty()) copy(packed_.data(), static_cast<int>(packed_.size()), MPI_BYTE, buffer_, count_, type_);
  }

 private:
  char* buffer_;
  int count_;
  MPI_Datatype type_;
  std::vector<char> packed_;
};

// One rank's part in a collective. An algorithm may call another collective, which is then charged nothing.
class Call {
 public:
  explicit Call(MPI_Comm comm) : own_(own_rank()), is_inner_(std::exchange(own_.is_in_collective, true)) {
    PMPI_Comm_rank(comm, &rank);
    PMPI_Comm_size(comm, &ranks);
  }
  ~Call() { own_.is_in_collective = is_inner_; }

  void charge(double seconds) {
    if (is_inner_) return;
    s4u::this_actor::sleep_for(own_.pay(seconds));
    own_.busy_until = std::max(own_.busy_until, now());
  }

  void charge_copy(double bytes) {
    const Curve& to_self = tables->times.at("self").one_way;
    charge(to_self(bytes) - to_self(0));
  }

  // A rank that halves its part at each step sums it about once in all. In a tree, each step sums all of it.
  void charge_sum(double bytes, double times) { charge(times * (tables->sum(bytes) - tables->sum(0))); }

  double steps() const { return std::ceil(std::log2(ranks)); }

  bool fits(double block_bytes) const { return block_bytes * ranks < INT_MAX; }

  int rank = 0, ranks = 0;

 private:
  Rank& own_;
  bool is_inner_;
};

inline int bcast(void* buffer, int count, MPI_Datatype type, int root, MPI_Comm comm);
inline Algorithms<decltype(bcast)> bcasts;
inline int bcast(void* buffer, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  const Call call(comm);
  const double bytes = bytes_of(count, type);
  if (!call.fits(bytes)) return bcasts.choose(call.ranks, bytes, false)(buffer, count, type, root, comm);
  Dense dense(buffer, count, type, call.rank == root);
  const int error = bcasts.choose(call.ranks, bytes, true)(dense.data(), static_cast<int>(bytes), MPI_BYTE, root, comm);
  if (call.rank != root) dense.unpack();
  return error;
}

using Rooted = int(const void*, int, MPI_Datatype, void*, int, MPI_Datatype, int, MPI_Comm);
inline Algorithms<Rooted> gathers, scatters;

inline int gather(const void* sent, int count, MPI_Datatype type, void* received, int room, MPI_Datatype kind, int root, MPI_Comm comm) {
  Call call(comm);
  const bool is_root = call.rank == root, in_place = sent == MPI_IN_PLACE;
  const double bytes = is_root ? bytes_of(room, kind) : bytes_of(count, type);
  if (bytes == 0 || !call.fits(bytes)) return gathers.choose(0, 0, false)(sent, count, type, received, room, kind, root, comm);
  Dense in(sent, count, type, true), out(received, is_root ? room * call.ranks : 0, kind, in_place);
  const int block = static_cast<int>(bytes);
  const int error = gathers.choose(call.ranks, bytes, true)(in.data(), block, MPI_BYTE, out.data(), block, MPI_BYTE, root, comm);
  out.unpack();
  if (is_root && !in_place) call.charge_copy(bytes);
  return error;
}

inline int scatter(const void* sent, int count, MPI_Datatype type, void* received, int room, MPI_Datatype kind, int root, MPI_Comm comm) {
  Call call(comm);
  const bool is_root = call.rank == root;
  const double bytes = is_root ? bytes_of(count, type) : bytes_of(room, kind);
  if (bytes == 0 || !call.fits(bytes)) return scatters.choose(0, 0, false)(sent, count, type, received, room, kind, root, comm);
  Dense in(sent, is_root ? count * call.ranks : 0, type, true), out(received, room, kind, false);
  const int block = static_cast<int>(bytes);
  const int error = scatters.choose(call.ranks, bytes, true)(in.data(), block, MPI_BYTE, out.data(), block, MPI_BYTE, root, comm);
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
  if (!call.fits(bytes)) return algorithms.choose(call.ranks, bytes, false)(sent, count, type, received, room, kind, comm);
  Dense in(sent, each_to_each ? count * call.ranks : count, type, true), out(received, room * call.ranks, kind, false);
  const int block = static_cast<int>(bytes);
  if (in.data() != out.data() + call.rank * block) call.charge_copy(bytes);
  const int error = algorithms.choose(call.ranks, bytes, true)(in.data(), block, MPI_BYTE, out.data(), block, MPI_BYTE, comm);
  out.unpack();
  return error;
}

inline int alltoallv(const void*, const int*, const int*, MPI_Datatype, void*, const int*, const int*, MPI_Datatype, MPI_Comm);
inline Algorithms<decltype(alltoallv)> alltoallvs;
inline int alltoallv(const void* sent, const int* counts, const int* starts, MPI_Datatype type, void* received, const int* rooms,
                     const int* places, MPI_Datatype kind, MPI_Comm comm) {
  Call call(comm);
  call.charge_copy(bytes_of(rooms[call.rank], kind));
  return alltoallvs.choose(0, 0, false)(sent, counts, starts, type, received, rooms, places, kind, comm);
}

// Whether a reduction may be split among the ranks and summed in any order.
inline bool is_plain(const Call& call, int count, MPI_Datatype type, MPI_Op op) {
  int commutes = 0;
  return op != MPI_OP_NULL && PMPI_Op_commutative(op, &commutes) == MPI_SUCCESS && commutes && count >= call.ranks && is_predefined(type);
}

inline int reduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm);
inline Algorithms<decltype(reduce)> reduces;
inline int reduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm) {
  Call call(comm);
  const double bytes = bytes_of(count, type);
  const bool plain = is_plain(call, count, type, op), is_root = call.rank == root;
  auto* const algorithm = reduces.choose(call.ranks, bytes, plain);
  const bool splits = algorithm != reduces.choose(0, 0, false);
  // The algorithm that splits knows no MPI_IN_PLACE, and works in the receive buffer of any rank that gives one.
  const char* const own = static_cast<char*>(received);
  const std::vector<char> kept(own, own + (splits && sent == MPI_IN_PLACE ? static_cast<size_t>(bytes) : 0));
  const int error = algorithm(kept.empty() ? sent : kept.data(), splits && !is_root ? nullptr : received, count, type, op, root, comm);
  if (is_root) call.charge_sum(bytes, splits ? 1 : call.steps());
  return error;
}

inline int allreduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
inline Algorithms<decltype(allreduce)> allreduces;
inline int allreduce(const void* sent, void* received, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  Call call(comm);
  const double bytes = bytes_of(count, type);
  auto* const algorithm = allreduces.choose(call.ranks, bytes, is_plain(call, count, type, op));
  const int error = algorithm(sent, received, count, type, op, comm);
  call.charge_sum(bytes, algorithm != allreduces.choose(0, 0, false) ? 1 : call.steps());
  return error;
}

inline int reduce_scatter(const void* sent, void* received, const int* counts, MPI_Datatype type, MPI_Op op, MPI_Comm comm);
inline Algorithms<decltype(reduce_scatter)> reduce_scatters;
inline int reduce_scatter(const void* sent, void* received, const int* counts, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
  Call call(comm);
  const double least = bytes_of(*std::min_element(counts, counts + call.ranks), type);
  const int error = reduce_scatters.choose(call.ranks, least, is_plain(call, call.ranks, type, op))(sent, received, counts, type, op, comm);
  call.charge_sum(bytes_of(counts[call.rank], type), call.ranks - 1);
  return error;
}

// SimGrid sets its algorithms after the platform is loaded, and again as the first ranks are made.
inline void install(const Tables& given) {
  tables = &given;
  copy = reinterpret_cast<decltype(copy)>(dlsym(RTLD_DEFAULT, "_ZN7simgrid4smpi8Datatype4copyEPKviPS1_PviS4_"));
  if (copy == nullptr) return;
  s4u::Actor::on_creation_cb([](const s4u::Actor&) {
    bcasts.replace("bcast", bcast, *tables);
    gathers.replace("gather", gather, *tables);
    scatters.replace("scatter", scatter, *tables);
    allgathers.replace("allgather", to_all<allgathers, false>, *tables);
    alltoalls.replace("alltoall", to_all<alltoalls, true>, *tables);
    alltoallvs.replace("alltoallv", alltoallv, *tables);
    reduces.replace("reduce", reduce, *tables);
    allreduces.replace("allreduce", allreduce, *tables);
    reduce_scatters.replace("reduce_scatter", reduce_scatter, *tables);
  });
}

}  // namespace smpitune::guards
