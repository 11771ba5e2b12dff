// A collective's buffers as dense bytes, whatever their datatypes are.
#pragma once

#include "../collectives/schedule.hpp"
#include "internals.hpp"
#include "shared.hpp"

namespace smpitune::collectives {

inline Bytes size_of(MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return size;
}

// Whether its items are dense bytes as they lie. SimGrid calls a type contiguous only if it is a row of predefined
// items.
inline bool is_dense(MPI_Datatype type) {
  int integers = 0, addresses = 0, types = 0, combiner = 0;
  PMPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  MPI_Aint start = 0, extent = 0;
  PMPI_Type_get_extent(type, &start, &extent);
  return (combiner == MPI_COMBINER_NAMED || combiner == MPI_COMBINER_CONTIGUOUS) && start == 0 &&
         extent == size_of(type);
}

// One of the program's buffers. Without `counts` each block has `count` items, and without `starts` they follow each
// other.
struct Typed {
  const void* buffer = nullptr;
  MPI_Datatype type = MPI_BYTE;
  int blocks = 0, count = 0;
  const int *counts = nullptr, *starts = nullptr;
};

using Packed = std::vector<char>;

// The blocks of a buffer, and where each would lie among dense bytes. They are packed one by one, as SimGrid's default
// algorithms send them: in one go, SimGrid steps wrongly from item to item of many types.
class Dense {
 public:
  Dense(Buffer name, const Typed& typed) : type(typed.type) {
    if (typed.buffer != MPI_BOTTOM) buffer = static_cast<char*>(const_cast<void*>(typed.buffer));
    const bool has_items =
        typed.counts ? std::any_of(typed.counts, typed.counts + typed.blocks, [](int count) { return count > 0; })
                     : typed.count > 0;
    item_bytes = has_items ? size_of(type) : 0;
    spans.reserve(static_cast<size_t>(typed.blocks));
    for (int block = 0; block < typed.blocks; block++) {
      const int count = typed.counts ? typed.counts[block] : typed.count;
      spans.push_back({name, items * item_bytes, count * item_bytes});
      items += count;
    }
    if (item_bytes == 0) return;
    if (typed.starts) starts_.assign(typed.starts, typed.starts + typed.blocks);
    PMPI_Type_get_extent(type, &lower, &extent);
    has_gaps = !is_dense(type);
    is_folded = sharing_of(buffer) == WHOLLY_SHARED;
  }

  // `base` stands for the buffer, and `dense` for the block's own bytes.
  void pack(size_t block, const char* base, char* dense) const {
    const Bytes bytes = spans[block].length;
    if (bytes == 0) return;
    const char* const typed = base + offset_of(block);
    if (has_gaps) {
      internals::copy(typed, claimed(block, typed), type, dense, static_cast<int>(bytes), MPI_BYTE);
    } else {
      std::memcpy(dense, typed, static_cast<size_t>(bytes));
    }
  }

  // What so many bytes do not reach stays as it is.
  void unpack(size_t block, const char* dense, Bytes length, char* base) const {
    const Bytes bytes = std::min(length, spans[block].length);
    if (bytes == 0) return;
    char* const typed = base + offset_of(block);
    if (has_gaps) {
      internals::copy(dense, static_cast<int>(bytes), MPI_BYTE, typed, claimed(block, typed), type);
    } else {
      std::memcpy(typed, dense, static_cast<size_t>(bytes));
    }
  }

  Packed pack_all(const char* base) const {
    Packed packed(static_cast<size_t>(items * item_bytes));
    for (size_t block = 0; block < spans.size(); block++) pack(block, base, packed.data() + spans[block].start);
    return packed;
  }

  void unpack_all(const Packed& packed, char* base) const {
    for (size_t block = 0; block < spans.size(); block++)
      unpack(block, packed.data() + spans[block].start, spans[block].length, base);
  }

  MPI_Datatype type;
  char* buffer = nullptr;
  std::vector<Span> spans;
  Bytes items = 0;
  Bytes item_bytes = 0;
  MPI_Aint lower = 0;
  MPI_Aint extent = 0;
  bool has_gaps = false;
  bool is_folded = false;  // SimGrid keeps none of its data

 private:
  Bytes offset_of(size_t block) const {
    return extent * (starts_.empty() ? spans[block].start / item_bytes : starts_[block]);
  }

  // The shorter side decides what is copied, so one item more only gets past SimGrid's check of the length.
  int claimed(size_t block, const char* typed) const {
    const Bytes count = spans[block].length / item_bytes;
    return static_cast<int>(count + (private_bytes_around(typed) == static_cast<size_t>(count * extent)));
  }

  std::vector<int> starts_;
};

}  // namespace smpitune::collectives
