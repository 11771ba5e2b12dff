// The algorithms that run on a power of two of the members. The first members pair up, and one of each pair rests,
// until a power of two is left.
#pragma once

#include "trees.hpp"

namespace smpitune::collectives {

struct Fold {
  // `rester` is 0 where the even member of a pair rests, and 1 where the odd one does.
  Fold(const Call& call, int rester)
      : size(floor_power_of_two(call.size)),
        pairs(call.size - size),
        is_paired(call.me < 2 * pairs),
        worker_(1 - rester) {
    rests = is_paired && call.me % 2 == rester;
    me = is_paired ? call.me / 2 : call.me - pairs;
  }

  // The first of the one or two members that a place stands for, and the one that works there.
  int first(int place) const { return place + std::min(place, pairs); }
  int member(int place) const { return first(place) + (place < pairs ? worker_ : 0); }

  int size, pairs, me;
  bool is_paired, rests;

 private:
  int worker_;
};

inline void fold_in(const Call& call, const Fold& fold) {
  if (fold.rests)
    call.send(call.me ^ 1, call.vector);
  else if (fold.is_paired)
    call.receive(call.me ^ 1, call.vector, SUMMED_BEFORE);
}

inline void fold_out(const Call& call, const Fold& fold, const Data& result) {
  if (fold.rests)
    call.receive(call.me ^ 1, result);
  else if (fold.is_paired)
    call.send(call.me ^ 1, result);
}

// Here it is the last members that rest. As in Open MPI, the message that lets one go is acknowledged.
inline void barrier_doubling(const Call& call) {
  const int size = floor_power_of_two(call.size);
  if (call.me >= size) {
    call.send(call.me - size, {});
    call.receive(call.me - size, {});
    call.send(call.me - size, {});
    return;
  }
  if (call.me + size < call.size) call.receive(call.me + size, {});
  for (int step = 1; step < size; step *= 2) call.exchange(call.me ^ step, {}, call.me ^ step, {});
  if (call.me + size < call.size) {
    call.send(call.me + size, {});
    call.receive(call.me + size, {});
  }
}

inline void allreduce_doubling(const Call& call) {
  const Fold fold(call, 0);
  fold_in(call, fold);
  for (int step = 1; !fold.rests && step < fold.size; step *= 2) {
    const int partner = fold.member(fold.me ^ step);
    call.exchange(partner, call.vector, partner, call.vector, partner < call.me ? SUMMED_BEFORE : SUMMED_AFTER);
  }
  fold_out(call, fold, call.vector);
}

inline void reduce_scatter_halving(const Call& call) {
  const Fold fold(call, 0);
  const auto run_from = [&](int place, int count) {
    return call.blocks(fold.first(place), fold.first(place + count) - fold.first(place));
  };
  fold_in(call, fold);
  for (int step = fold.size / 2; !fold.rests && step > 0; step /= 2) {
    const int other = fold.me ^ step;
    const Data theirs = run_from(other & -step, step), own = run_from(fold.me & -step, step);
    if (!own.empty()) call.expect(fold.member(other), own, SUMMED_BEFORE);
    if (!theirs.empty()) call.post(fold.member(other), theirs);
    call.wait();
  }
  if (fold.is_paired && length_of(call.block(call.me & -2)) > 0) fold_out(call, fold, call.block(call.me & -2));
}

// Rabenseifner's: partners halve what they answer for, the nearest first, and then retrace those steps with the
// results.
template <bool to_all>
void rabenseifner(const Call& whole) {
  const Call call = whole.from_root();
  const Fold fold(call, 1);
  if (fold.is_paired) {
    const Data halves[] = {call.items(0, call.items() / 2), call.items(call.items() / 2, call.items())};
    call.exchange(call.me ^ 1, halves[!fold.rests], call.me ^ 1, halves[fold.rests], SUMMED_BEFORE);
    if (fold.rests)
      call.send(call.me - 1, halves[1]);
    else
      call.receive(call.me + 1, halves[1]);
  }

  struct Split {
    int partner;
    Data own, theirs;
  };
  std::vector<Split> splits;
  Bytes from = 0, to = call.items();
  for (int step = 1; !fold.rests && step < fold.size; step *= 2) {
    const Bytes middle = (from + to) / 2;
    const bool is_upper = fold.me & step;
    const Data theirs = is_upper ? call.items(from, middle) : call.items(middle, to);
    (is_upper ? from : to) = middle;
    const Split& split = splits.emplace_back(Split{fold.member(fold.me ^ step), call.items(from, to), theirs});
    call.exchange(split.partner, split.theirs, split.partner, split.own, SUMMED_BEFORE);
  }
  for (auto split = splits.rbegin(); split != splits.rend(); ++split) {
    if (to_all)
      call.exchange(split->partner, split->own, split->partner, split->theirs);
    else if (split->partner > call.me)
      call.receive(split->partner, split->theirs);
    else
      return call.send(split->partner, split->own);
  }
  if (to_all) fold_out(call, fold, call.vector);
}

}  // namespace smpitune::collectives
