// The algorithms in which every member exchanges blocks with others, round after round.
#pragma once

#include "call.hpp"

namespace smpitune::collectives {

inline void disseminate(const Call& call) {
  for (int step = 1; step < call.size; step *= 2) call.exchange(call.me + step, {}, call.me - step, {});
}

// A token goes round twice.
inline void double_ring(const Call& call) {
  for (int lap = 0; lap < 2; lap++) {
    if (call.me > 0) call.receive(call.me - 1, {});
    call.send(call.me + 1, {});
    if (call.me == 0) call.receive(-1, {});
  }
}

inline void allgather_doubling(const Call& call) {
  for (int step = 1; step < call.size; step *= 2) {
    const int partner = call.me ^ step;
    call.exchange(partner, call.blocks(call.me & -step, step), partner, call.blocks(partner & -step, step));
  }
}

inline void allgather_bruck(const Call& call) {
  for (int step = 1; step < call.size; step *= 2) {
    const int count = std::min(step, call.size - step);
    call.exchange(call.me - step, call.blocks(call.me, count), call.me + step, call.blocks(call.me + step, count));
  }
}

inline void allgather_ring(const Call& call) {
  for (int step = 0; step < call.size - 1; step++) {
    call.exchange(call.me + 1, call.blocks(call.me - step, 1), call.me - 1, call.blocks(call.me - step - 1, 1));
  }
}

// Neighbours pair up. Then each turns to its two sides in turn, and passes on the pair of blocks that it got last.
inline void allgather_neighbours(const Call& call) {
  const int outwards = call.me % 2 ? 1 : -1, own = call.me & -2;
  call.exchange(call.me ^ 1, call.blocks(call.me, 1), call.me ^ 1, call.blocks(call.me ^ 1, 1));
  for (int step = 1, last = own; step < call.size / 2; step++) {
    const int side = step % 2 ? outwards : -outwards, next = own + side * (step + step % 2);
    call.exchange(call.me + side, call.blocks(last, 2), call.me + side, call.blocks(next, 2));
    last = next;
  }
}

// All the messages at once, and none for an empty block. In order, all the members send to the first one first.
template <bool in_order>
void alltoall_linear(const Call& call) {
  for (int step = 1; step < call.size; step++) {
    const Data block = call.block(call.around(call.me + step));
    if (length_of(block) > 0) call.expect(call.me + step, block);
  }
  for (int step = 1; step < call.size; step++) {
    const int to = in_order ? step - (step <= call.me) : call.around(call.me - step);
    const Data block = call.outgoing(to);
    if (length_of(block) > 0) call.post(to, block);
  }
  call.wait();
}

// MPICH's scattered algorithm: the same, but it waits after every 32 peers, among which it counts the rank itself.
inline void alltoall_batched(const Call& call) {
  constexpr int PEERS = 32;
  for (int first = 0; first < call.size; first += PEERS) {
    const int end = std::min(call.size, first + PEERS);
    for (int step = std::max(1, first); step < end; step++) {
      const Data block = call.block(call.around(call.me + step));
      if (length_of(block) > 0) call.expect(call.me + step, block);
    }
    for (int step = std::max(1, first); step < end; step++) {
      const Data block = call.outgoing(call.around(call.me - step));
      if (length_of(block) > 0) call.post(call.me - step, block);
    }
    call.wait();
  }
}

inline void allgather_linear(const Call& whole) {
  Call call = whole;
  call.outgoing = [&whole](int) { return whole.block(whole.me); };
  alltoall_linear<false>(call);
}

inline void alltoall_pairwise(const Call& call) {
  for (int step = 1; step < call.size; step++) {
    call.exchange(call.me + step, call.outgoing(call.around(call.me + step)), call.me - step,
                  call.blocks(call.me - step, 1));
  }
}

// A block moves by each power of two in its distance. On every member it lies where one from that distance belongs.
inline void alltoall_bruck(const Call& call) {
  for (int distance = 1; distance < call.size; distance++) {
    call.schedule->local(Action::COPY, call.outgoing(call.around(call.me + distance)),
                         call.blocks(call.me - distance, 1));
  }
  for (int step = 1; step < call.size; step *= 2) {
    Data moving;
    for (int distance = step; distance < call.size; distance = (distance + 1) | step)
      append(moving, call.block(call.around(call.me - distance))[0]);
    call.exchange(call.me + step, moving, call.me - step, moving, REPLACING);
  }
}

inline void reduce_scatter_ring(const Call& call) {
  for (int step = 1; step < call.size; step++) {
    call.exchange(call.me + 1, call.blocks(call.me - step, 1), call.me - 1, call.blocks(call.me - step - 1, 1),
                  SUMMED_BEFORE);
  }
}

inline void reduce_scatter_pairwise(const Call& call) {
  for (int step = 1; step < call.size; step++) {
    call.exchange(call.me + step, call.blocks(call.me + step, 1), call.me - step, call.block(call.me), SUMMED_BEFORE);
  }
}

// A scan's vector is its running sum. An exclusive one also sums what it receives into the member's block.
template <bool is_exclusive>
void add_earlier(const Call& call, const Data& earlier, bool is_first) {
  if (is_exclusive) call.schedule->local(is_first ? Action::COPY : Action::SUM, earlier, call.block(call.me));
  call.schedule->local(Action::SUM, earlier, call.vector);
}

template <bool is_exclusive>
void scan_chain(const Call& call) {
  const Data earlier = call.schedule->keep(length_of(call.vector));
  if (call.me > 0) {
    call.receive(call.me - 1, earlier);
    add_earlier<is_exclusive>(call, earlier, true);
  }
  if (call.me + 1 < call.size) call.send(call.me + 1, call.vector);
}

template <bool is_exclusive>
void scan_doubling(const Call& call) {
  const Data earlier = call.schedule->keep(length_of(call.vector));
  for (int step = 1; step < call.size; step *= 2) {
    if (call.me >= step) call.expect(call.me - step, earlier);
    if (call.me + step < call.size) call.post(call.me + step, call.vector);
    call.wait();
    if (call.me >= step) add_earlier<is_exclusive>(call, earlier, step == 1);
  }
}

}  // namespace smpitune::collectives
