// The data of one call of a collective. It follows no algorithm: a rank leaves a copy of what it sends as it enters,
// and takes what is its own as it leaves. By then the schedule has made sure that all whom it depends on have entered.
// Each rank touches only its own buffers, in its own turn, since with smpi/privatization:mmap it can reach no other's.
#pragma once

#include <xbt/asserts.h>

#include <memory>

#include "../collectives/call.hpp"
#include "dense.hpp"

namespace smpitune::collectives {

// One rank's arguments.
struct Buffers {
  Kind kind;
  int rank;
  int root;
  MPI_Op op;  // SimGrid's replay of its own traces gives none
  Dense sent;
  Dense received;
  bool sends_in_place;
};

// Room for items that lie as their datatype says. SimGrid does not know how far a type reaches beyond its extent, so
// there is a wide margin on both sides, which takes no memory.
class TypedScratch {
 public:
  explicit TypedScratch(const Dense& like) {
    constexpr Bytes MARGIN_BYTES = 1 << 26;
    const Bytes reach = like.items * std::abs(like.extent) + MARGIN_BYTES;
    const Bytes half = reach - reach % getpagesize();
    bytes_ = static_cast<size_t>(2 * half);
    memory_ = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    xbt_assert(memory_ != MAP_FAILED, "There is too little memory for a reduction of a derived datatype.");
    base = static_cast<char*>(memory_) + half - (like.lower - like.lower % getpagesize());
  }
  TypedScratch(const TypedScratch&) = delete;
  ~TypedScratch() { munmap(memory_, bytes_); }

  char* base;

 private:
  void* memory_;
  size_t bytes_;
};

class Contents {
 public:
  explicit Contents(int ranks) : ranks_(static_cast<size_t>(ranks)) {}

  void deposit(const Buffers& own) {
    const bool gathers = own.kind == GATHER || own.kind == GATHERV;
    const bool is_root = own.rank == own.root;
    const Dense& source = own.sends_in_place || (own.kind == BCAST && is_root) ? own.received : own.sent;
    if (source.item_bytes == 0 || source.is_folded || (gathers && own.sends_in_place)) return;
    deposits_.resize(ranks_);
    const auto rank = static_cast<size_t>(own.rank);
    Deposit& deposit = deposits_[rank];
    if (own.sends_in_place && own.kind < REDUCE) {
      deposit.bytes = std::make_shared<Packed>(static_cast<size_t>(source.spans[rank].length));
      source.pack(rank, source.buffer, deposit.bytes->data());
      return;
    }
    deposit.bytes = std::make_shared<Packed>(source.pack_all(source.buffer));
    if (own.kind < REDUCE && source.spans.size() > 1) deposit.blocks = source.spans;
  }

  void collect(const Buffers& own) {
    const Dense& target = own.received;
    if (deposits_.empty() || target.item_bytes == 0 || target.is_folded) return;
    const bool is_root = own.rank == own.root;
    if (own.kind >= REDUCE) {
      if (own.kind != REDUCE || is_root) collect_reduced(own);
    } else if (own.kind == BCAST || own.kind == SCATTER || own.kind == SCATTERV) {
      // The root of a Bcast may have a buffer that cannot be written.
      if (own.kind != BCAST || !is_root) copy_block(own, static_cast<size_t>(own.root), 0);
    } else {
      for (size_t from = 0; from < ranks_; from++) copy_block(own, from, from);
    }
  }

 private:
  struct Deposit {
    std::shared_ptr<Packed> bytes;  // none from a shared buffer
    std::vector<Span> blocks;       // where it has one for each rank
  };

  void copy_block(const Buffers& own, size_t from, size_t block) const {
    const auto& [bytes, blocks] = deposits_[from];
    if (!bytes) return;
    const Span whole = {SEND_BUFFER, 0, static_cast<Bytes>(bytes->size())};
    const Span& span = blocks.empty() ? whole : blocks[static_cast<size_t>(own.rank)];
    own.received.unpack(block, bytes->data() + span.start, span.length, own.received.buffer);
  }

  void collect_reduced(const Buffers& own) {
    const auto rank = static_cast<size_t>(own.rank);
    const size_t count = own.kind == SCAN ? rank + 1 : own.kind == EXSCAN ? rank : ranks_;
    if (count == 0) return;
    reduce_first(count, own);
    const std::shared_ptr<Packed> result = deposits_[count - 1].bytes;
    if (!result) return;
    const Bytes start = own.kind == REDUCE_SCATTER ? own.sent.spans[rank].start : 0;
    own.received.unpack(0, result->data() + start, static_cast<Bytes>(result->size()) - start, own.received.buffer);
  }

  // Makes each of so many deposits into the result up to its rank. The order of the ranks suits every operation.
  void reduce_first(size_t count, const Buffers& own) {
    const Dense& like = own.sends_in_place ? own.received : own.sent;
    while (reduced_ < count) {
      const size_t next = reduced_;
      const std::shared_ptr<Packed> earlier = deposits_[next - 1].bytes;
      std::shared_ptr<Packed> result = deposits_[next].bytes;
      if (earlier && result && own.op != MPI_OP_NULL)
        result = std::make_shared<Packed>(combined(*earlier, *result, like, own.op));
      // A user's operation may have made a call that let another rank get here first.
      if (reduced_ != next) continue;
      deposits_[next].bytes = result ? result : earlier;
      if (own.kind != SCAN && own.kind != EXSCAN) deposits_[next - 1].bytes.reset();
      reduced_++;
    }
  }

  static Packed combined(const Packed& earlier, Packed later, const Dense& like, MPI_Op op) {
    const int items = static_cast<int>(like.items);
    if (!like.has_gaps) {
      internals::apply(op, earlier.data(), later.data(), &items, like.type);
      return later;
    }
    const TypedScratch operand(like);
    const TypedScratch result(like);
    like.unpack_all(earlier, operand.base);
    like.unpack_all(later, result.base);
    internals::apply(op, operand.base, result.base, &items, like.type);
    return like.pack_all(result.base);
  }

  const size_t ranks_;
  std::vector<Deposit> deposits_;  // empty until one has data
  size_t reduced_ = 1;
};

}  // namespace smpitune::collectives
