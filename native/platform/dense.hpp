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

// Whether its items are dense bytes as they lie. SimGrid calls a type contiguous only if it is a row of predefined items.
inline bool is_dense(MPI_Datatype type) {
  int integers = 0, addresses = 0, types = 0, combiner = 0;
  PMPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  MPI_Aint start = 0, extent = 0;
  PMPI_Type_get_extent(type, &start, &extent);
  return (combiner == MPI_COMBINER_NAMED || combiner == MPI_COMBINER_CONTIGUOUS) && start == 0 && extent == size_of(type);
}

// One of the program's buffers. Without `counts` each block has `count` items, and without `starts` they follow each other.
struct Typed {
  const void* buffer = nullptr;
  MPI_Datatype type = MPI_BYTE;
  int blocks = 0, count = 0;
  const int *counts = nullptr, *starts = nullptr;
};

// The buffer itself where its blocks are dense already, and otherwise a copy. That is made block by block, as SimGrid's
// default algorithms send them: in one go, SimGrid steps wrongly from item to item of many types.
class Dense {
 public:
  Dense(Buffer name, const Typed& typed, bool must_copy) : type_(typed.type), buffer_(typed.buffer == MPI_BOTTOM ? nullptr : static_cast<char*>(const_cast<void*>(typed.buffer))) {
    Bytes items = 0;
    for (int block = 0; block < typed.blocks; block++) {
      blocks_.emplace_back(typed.starts ? typed.starts[block] : items, typed.counts ? typed.counts[block] : typed.count);
      items += blocks_.back().second;
    }
    const Bytes size = items > 0 ? size_of(type_) : 0;
    if (size > 0) {
      MPI_Aint lower = 0;
      PMPI_Type_get_extent(type_, &lower, &extent_);
      is_dense_ = is_dense(type_);
      const Sharing sharing = sharing_of(buffer_);
      is_folded = sharing == WHOLLY_SHARED;
      if (!is_dense_ || sharing == PARTLY_SHARED || (must_copy && !is_folded)) packed_.resize(static_cast<size_t>(items * size));
    }
    for (const auto& [start, count] : blocks_) {
      spans.push_back({name, packed_.empty() ? start * size : spans.empty() ? 0 : spans.back().start + spans.back().length, count * size});
    }
  }

  char* data() { return packed_.empty() ? buffer_ : packed_.data(); }

  void pack() { move(true); }
  void unpack() { move(false); }

  std::vector<Span> spans;
  bool is_folded = false;  // SimGrid keeps none of its data

 private:
  void move(bool packs) {
    for (size_t block = 0; !packed_.empty() && block < blocks_.size(); block++) {
      const auto [start, count] = blocks_[block];
      char *const typed = buffer_ + start * extent_, *const dense = packed_.data() + spans[block].start;
      const Bytes bytes = spans[block].length;
      // The shorter side decides what is copied, so one item more only gets past SimGrid's check of the length.
      const int claimed = count + (private_bytes_around(typed) == static_cast<size_t>(count * extent_));
      if (is_dense_) std::memcpy(packs ? dense : typed, packs ? typed : dense, static_cast<size_t>(bytes));
      else if (bytes > 0 && packs) internals::copy(typed, claimed, type_, dense, static_cast<int>(bytes), MPI_BYTE);
      else if (bytes > 0) internals::copy(dense, static_cast<int>(bytes), MPI_BYTE, typed, claimed, type_);
    }
  }

  MPI_Datatype type_;
  char* buffer_;
  MPI_Aint extent_ = 0;
  bool is_dense_ = true;
  std::vector<std::pair<Bytes, int>> blocks_;  // the first item of each, and how many
  std::vector<char> packed_;
};

}  // namespace smpitune::collectives
