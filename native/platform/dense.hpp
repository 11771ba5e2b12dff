// A collective's buffers as dense bytes, whatever their datatypes are.
#pragma once

#include <dlfcn.h>
#include <smpi/smpi.h>

#include <vector>

#include "shared.hpp"

namespace smpitune::guards {

// SimGrid's own, which is exported but not public. MPI_Pack would count as a call of the program.
inline const auto copy = reinterpret_cast<int (*)(const void*, int, MPI_Datatype, void*, int, MPI_Datatype)>(
    dlsym(RTLD_DEFAULT, "_ZN7simgrid4smpi8Datatype4copyEPKviPS1_PviS4_"));

inline double bytes_of(double count, MPI_Datatype type) {
  int size = 0;
  if (count > 0) PMPI_Type_size(type, &size);
  return count * size;
}

// Whether the type was made in that way, starts at 0 and has no gaps.
inline bool is_dense(MPI_Datatype type, int wanted) {
  int integers = 0, addresses = 0, types = 0, combiner = 0;
  PMPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  MPI_Aint start = 0, extent = 0;
  PMPI_Type_get_extent(type, &start, &extent);
  return combiner == wanted && start == 0 && static_cast<double>(extent) == bytes_of(1, type);
}

inline bool is_predefined(MPI_Datatype type) { return is_dense(type, MPI_COMBINER_NAMED); }

// SimGrid calls a type contiguous only if it is a row of predefined items.
inline bool is_contiguous(MPI_Datatype type) { return is_predefined(type) || is_dense(type, MPI_COMBINER_CONTIGUOUS); }

// So many, each of `count` items.
struct Blocks {
  int number, count;
};

// The buffer itself where its blocks are dense already, and otherwise a copy. That is made block by block, as SimGrid's
// default algorithms send them: in one go, SimGrid steps wrongly from item to item of many types.
class Dense {
 public:
  Dense(const void* buffer, Blocks blocks, MPI_Datatype type, bool is_read)
      : buffer_(buffer == MPI_BOTTOM ? nullptr : static_cast<char*>(const_cast<void*>(buffer))), blocks_(blocks), type_(type) {
    const auto bytes = static_cast<size_t>(bytes_of(static_cast<double>(blocks.number) * blocks.count, type));
    if (buffer == MPI_IN_PLACE || bytes == 0 || (is_contiguous(type) && private_bytes_around(buffer_) != bytes)) return;
    packed_.resize(bytes);
    if (is_read) move(true);
  }

  char* data() { return packed_.empty() ? buffer_ : packed_.data(); }

  void unpack() {
    if (!packed_.empty()) move(false);
  }

 private:
  void move(bool packs) {
    MPI_Aint lower = 0, extent = 0;
    PMPI_Type_get_extent(type_, &lower, &extent);
    const int count = blocks_.count, bytes = static_cast<int>(bytes_of(count, type_));
    for (MPI_Aint block = 0; block < blocks_.number; block++) {
      char *const typed = buffer_ + block * count * extent, *const dense = packed_.data() + block * bytes;
      // The shorter side decides what is copied, so one item more only gets past that check of the length.
      const int claimed = count + (private_bytes_around(typed) == static_cast<size_t>(count * extent));
      if (packs) copy(typed, claimed, type_, dense, bytes, MPI_BYTE);
      else copy(dense, bytes, MPI_BYTE, typed, claimed, type_);
    }
  }

  char* buffer_;
  Blocks blocks_;
  MPI_Datatype type_;
  std::vector<char> packed_;
};

}  // namespace smpitune::guards
