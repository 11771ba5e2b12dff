// From the arguments of a collective to one rank's schedule.
#pragma once

#include "catalogue.hpp"

namespace smpitune::collectives {

// `given` and `taken` have a span for each block of the program's buffers that this rank uses. In place, what is given
// lies in the buffer TAKEN; but never for an Alltoall.
struct Shape {
  Kind kind;
  int ranks, rank, root;
  std::vector<Span> given, taken;
  Bytes item_bytes = 1;
  bool commutes = true;
};

inline Schedule schedule_of(const Shape& shape, const Layout& layout, const Chooser& chooser) {
  Schedule schedule;
  const Kind kind = shape.kind;
  const Data &given = shape.given, &taken = shape.taken;
  const bool is_root = shape.rank == shape.root, gathers = kind == GATHER || kind == GATHERV, scatters = kind == SCATTER || kind == SCATTERV;
  const auto blocks_in = [](const Data& spans) { return [&spans](int rank) { return Data{spans[static_cast<size_t>(rank)]}; }; };
  Call call = {&schedule, &chooser, shape.ranks, shape.rank, shape.root, [](int rank) { return rank; }, {}, blocks_in(taken), blocks_in(given),
               0,         shape.item_bytes,      shape.commutes};
  std::map<int, Data> passing;
  Data parts;

  if (kind == BCAST) {
    call.vector = taken;
  } else if ((gathers || scatters) && !is_root) {
    const Data& own = gathers ? given : taken;
    passing[call.me] = own;
    call.block_bytes = static_cast<double>(length_of(own));
    call.block = [&passing, &schedule, length = length_of(own)](int rank) { return passing.count(rank) ? passing[rank] : passing[rank] = schedule.keep(length); };
  } else if (kind >= GATHER && kind <= ALLTOALLV) {
    if (scatters) call.block = call.outgoing;
    // A rank of an Alltoallv does not know what the others move, and all must choose alike.
    if (kind != ALLTOALLV) call.block_bytes = static_cast<double>(length_of(scatters ? given : taken)) / call.size;
    if (kind == ALLGATHER || kind == ALLGATHERV) call.vector = call.blocks(0, call.size);
    schedule.local(Action::COPY_OWN, scatters || kind >= ALLTOALL ? call.outgoing(call.me) : given, scatters ? taken : call.block(call.me));
  } else if (kind != BARRIER) {
    const bool works_in_result = kind == ALLREDUCE || kind == SCAN || (kind == REDUCE && is_root);
    call.vector = works_in_result ? taken : schedule.keep(length_of(given));
    Data whole;
    for (const Span& span : given) append(whole, span);
    schedule.local(Action::COPY, whole, call.vector);
    for (const Span& span : given) parts.push_back({KEPT, span.start - given[0].start, span.length});
    call.block = kind == EXSCAN ? Blocks([&taken](int) { return taken; }) : blocks_in(parts);
    call.block_bytes = static_cast<double>(length_of(given)) / call.size;
  }

  // An MPI returns at once from a collective that all the ranks know to be empty.
  const bool may_differ = kind == BARRIER || kind == GATHERV || kind == SCATTERV || kind == ALLTOALLV;
  if (may_differ || length_of(given) + length_of(taken) > 0) run_on(layout, kind, call);
  if (kind == REDUCE_SCATTER) schedule.local(Action::COPY, call.block(call.me), taken);
  return schedule;
}

}  // namespace smpitune::collectives
