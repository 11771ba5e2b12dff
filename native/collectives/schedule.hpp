// What one rank does in a collective: its messages, copies and arithmetic, on dense bytes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace smpitune::collectives {

using Bytes = std::ptrdiff_t;

// The program's two buffers, one that lasts for the call, and one that lasts until the next wait is over.
enum Buffer { SEND_BUFFER, RECEIVE_BUFFER, KEPT, SCRATCH, BUFFERS };

struct Span {
  Buffer buffer;
  Bytes start, length;
};

// Spans that count as one, in this order.
using Data = std::vector<Span>;

inline Bytes length_of(const Data& data) {
  Bytes length = 0;
  for (const Span& span : data) length += span.length;
  return length;
}

inline void append(Data& data, const Span& more) {
  if (more.length == 0) return;
  if (!data.empty() && data.back().buffer == more.buffer && data.back().start + data.back().length == more.start)
    data.back().length += more.length;
  else
    data.push_back(more);
}

inline Data slice(const Data& data, Bytes from, Bytes to) {
  Data part;
  for (const Span& span : data) {
    const Bytes first = std::clamp<Bytes>(from, 0, span.length), end = std::clamp<Bytes>(to, 0, span.length);
    append(part, {span.buffer, span.start + first, end - first});
    from -= span.length;
    to -= span.length;
  }
  return part;
}

struct Action {
  // Messages are under way until the next WAIT. SUM makes `to` into `from` op `to`. A copy takes time only if it is of
  // a rank's own block: the others stand for what an MPI avoids.
  enum Verb { SEND, RECEIVE, WAIT, COPY, COPY_OWN, SUM } verb;
  int peer;
  Span from, to;
  bool is_isend = false;  // an MPI sends it with MPI_Isend, and not with MPI_Send or MPI_Sendrecv
};

// What becomes of data that is received. All but the first leave the old data alone until the wait is over.
enum Arrival { STORED, REPLACING, SUMMED_BEFORE, SUMMED_AFTER };

class Schedule {
 public:
  std::vector<Action> actions;
  Bytes room[BUFFERS] = {};  // that the last two buffers need

  Data keep(Bytes length) { return {{KEPT, (room[KEPT] += length) - length, length}}; }

  void local(Action::Verb verb, const Data& from, const Data& to) { pair_up(actions, verb, from, to); }

  void send(int peer, const Data& data, bool is_isend) {
    const Span whole = data.size() == 1 ? data[0] : scratch(length_of(data));
    if (data.size() > 1) local(Action::COPY, data, {whole});
    actions.push_back({Action::SEND, peer, whole, {}, is_isend});
  }

  void receive(int peer, const Data& data, Arrival arrival) {
    const bool is_direct = data.size() == 1 && arrival == STORED;
    const Span whole = is_direct ? data[0] : scratch(length_of(data));
    actions.push_back({Action::RECEIVE, peer, {}, whole});
    if (arrival == SUMMED_AFTER) pair_up(after_wait_, Action::SUM, data, {whole});
    if (!is_direct) pair_up(after_wait_, arrival == SUMMED_BEFORE ? Action::SUM : Action::COPY, {whole}, data);
  }

  void wait() {
    actions.push_back({Action::WAIT, 0, {}, {}});
    actions.insert(actions.end(), after_wait_.begin(), after_wait_.end());
    after_wait_.clear();
    scratch_used_ = 0;
  }

 private:
  Span scratch(Bytes length) {
    room[SCRATCH] = std::max(room[SCRATCH], scratch_used_ += length);
    return {SCRATCH, scratch_used_ - length, length};
  }

  // One of the two is a single span, and the shorter decides.
  static void pair_up(std::vector<Action>& list, Action::Verb verb, const Data& from, const Data& to) {
    const bool is_from_whole = from.size() == 1;
    if (from.empty() || to.empty()) return;
    Span rest = is_from_whole ? from[0] : to[0];
    for (Span part : is_from_whole ? to : from) {
      part.length = std::min(part.length, rest.length);
      const Span other = {rest.buffer, rest.start, part.length};
      const bool is_itself = other.buffer == part.buffer && other.start == part.start;
      if (part.length > 0 && !is_itself)
        list.push_back({verb, 0, is_from_whole ? other : part, is_from_whole ? part : other});
      rest.start += part.length;
      rest.length -= part.length;
    }
  }

  std::vector<Action> after_wait_;
  Bytes scratch_used_ = 0;
};

}  // namespace smpitune::collectives
