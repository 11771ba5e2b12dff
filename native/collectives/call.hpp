// A collective as an algorithm sees it: from one member of a group of ranks, which may be a part of the communicator.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "schedule.hpp"

namespace smpitune::collectives {

enum Kind {
  BARRIER,
  BCAST,
  GATHER,
  GATHERV,
  SCATTER,
  SCATTERV,
  ALLGATHER,
  ALLGATHERV,
  ALLTOALL,
  ALLTOALLV,
  REDUCE,
  ALLREDUCE,
  REDUCE_SCATTER,
  SCAN,
  EXSCAN,
  KINDS
};

// As SimGrid's settings and the tables spell them.
inline const std::string NAMES[KINDS] = {"barrier",  "bcast",     "gather",         "gatherv",  "scatter",
                                         "scatterv", "allgather", "allgatherv",     "alltoall", "alltoallv",
                                         "reduce",   "allreduce", "reduce_scatter", "scan",     "exscan"};

// The name of the algorithm for so many ranks and bytes. `is_grouped`: they are on several hosts, and some share one.
using Chooser = std::function<const std::string&(Kind, int ranks, double bytes, bool is_grouped)>;

using Blocks = std::function<Data(int member)>;
using Members = std::function<int(int member)>;

struct Call {
  Schedule* schedule;
  const Chooser* chooser;
  int size, me, root;
  Members rank_of;
  Data vector;      // what is broadcast, or reduced in place
  Blocks block;     // of each member, where the collective has those
  Blocks outgoing;  // for each member, in an Alltoall
  double block_bytes;
  Bytes item_bytes;  // a vector is cut only between items
  bool commutes;

  int around(int member) const { return (member % size + size) % size; }

  void post(int to, const Data& data) const { schedule->send(rank_of(around(to)), data, true); }
  void expect(int from, const Data& data, Arrival arrival = STORED) const {
    schedule->receive(rank_of(around(from)), data, arrival);
  }
  void wait() const { schedule->wait(); }

  void send(int to, const Data& data) const {
    schedule->send(rank_of(around(to)), data, false);
    wait();
  }
  void receive(int from, const Data& data, Arrival arrival = STORED) const {
    expect(from, data, arrival);
    wait();
  }
  void exchange(int to, const Data& out, int from, const Data& in, Arrival arrival = STORED) const {
    expect(from, in, arrival);
    send(to, out);
  }

  Bytes items() const { return length_of(vector) / item_bytes; }
  Data items(Bytes from, Bytes to) const { return slice(vector, from * item_bytes, to * item_bytes); }

  Data blocks(int first, int count) const {
    Data data;
    for (int member = first; member < first + count; member++) {
      for (const Span& span : block(around(member))) append(data, span);
    }
    return data;
  }

  // The same among some of the members, with the first as the root. It refers to this call, and must not outlive it.
  Call among(int count, int place, const Members& member) const {
    const Members rank = [this, member](int some) { return rank_of(member(some)); };
    const Blocks own = [this, member](int some) { return block(member(some)); };
    return {schedule, chooser, count, place, 0, rank, vector, own, nullptr, block_bytes, item_bytes, commutes};
  }

  Call from_root() const {
    return among(size, around(me - root), [this](int member) { return around(member + root); });
  }

  // With an even piece of the vector as each member's block. It too refers to this call.
  Call in_pieces() const {
    Call cut = *this;
    cut.block = [this](int member) { return items(items() * member / size, items() * (member + 1) / size); };
    return cut;
  }
};

// Runs the algorithm that the MPI has for such a collective, as a part of another. It is in catalogue.hpp.
inline void run_chosen(Kind kind, const Call& call);

}  // namespace smpitune::collectives
