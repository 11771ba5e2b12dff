// From the arguments of a collective to one rank's schedule.
#pragma once

#include "catalogue.hpp"

namespace smpitune::collectives {

// `sent` and `received` have a span for each block of the program's buffers that this rank uses. In place, what is
// given lies in the buffer RECEIVE_BUFFER; but never for an Alltoall.
struct Shape {
  Kind kind;
  int ranks, rank, root;
  std::vector<Span> sent, received;
  Bytes item_bytes = 1;
  bool commutes = true;
};

inline Schedule schedule_of(const Shape& shape, const Layout& layout, const Chooser& chooser) {
  Schedule schedule;
  const Kind kind = shape.kind;
  const Data &sent = shape.sent, &received = shape.received;
  const bool is_root = shape.rank == shape.root, gathers = kind == GATHER || kind == GATHERV,
             scatters = kind == SCATTER || kind == SCATTERV;
  const auto blocks_in = [](const Data& spans) {
    return [&spans](int rank) { return Data{spans[static_cast<size_t>(rank)]}; };
  };
  Call call = {&schedule,
               &chooser,
               shape.ranks,
               shape.rank,
               shape.root,
               [](int rank) { return rank; },
               {},
               blocks_in(received),
               blocks_in(sent),
               0,
               shape.item_bytes,
               shape.commutes};
  std::map<int, Data> passing;
  Data parts;

  if (kind == BCAST) {
    call.vector = received;
  } else if ((gathers || scatters) && !is_root) {
    const Data& own = gathers ? sent : received;
    passing[call.me] = own;
    call.block_bytes = static_cast<double>(length_of(own));
    call.block = [&passing, &schedule, length = length_of(own)](int rank) {
      return passing.count(rank) ? passing[rank] : passing[rank] = schedule.keep(length);
    };
  } else if (kind >= GATHER && kind <= ALLTOALLV) {
    if (scatters) call.block = call.outgoing;
    // A rank of an Alltoallv does not know what the others move, and all must choose alike.
    if (kind != ALLTOALLV) call.block_bytes = static_cast<double>(length_of(scatters ? sent : received)) / call.size;
    if (kind == ALLGATHER || kind == ALLGATHERV) call.vector = call.blocks(0, call.size);
    schedule.local(Action::COPY_OWN, scatters || kind >= ALLTOALL ? call.outgoing(call.me) : sent,
                   scatters ? received : call.block(call.me));
  } else if (kind != BARRIER) {
    const bool works_in_result = kind == ALLREDUCE || kind == SCAN || (kind == REDUCE && is_root);
    call.vector = works_in_result ? received : schedule.keep(length_of(sent));
    Data whole;
    for (const Span& span : sent) append(whole, span);
    schedule.local(Action::COPY, whole, call.vector);
    for (const Span& span : sent) parts.push_back({KEPT, span.start - sent[0].start, span.length});
    call.block = kind == EXSCAN ? Blocks([&received](int) { return received; }) : blocks_in(parts);
    call.block_bytes = static_cast<double>(length_of(sent)) / call.size;
  }

  // An MPI returns at once from a collective that all the ranks know to be empty.
  const bool may_differ = kind == BARRIER || kind == GATHERV || kind == SCATTERV || kind == ALLTOALLV;
  if (may_differ || length_of(sent) + length_of(received) > 0) run_on(layout, kind, call);
  if (kind == REDUCE_SCATTER) schedule.local(Action::COPY, call.block(call.me), received);
  return schedule;
}

}  // namespace smpitune::collectives
