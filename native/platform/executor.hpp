// Carries a schedule out in SimGrid. It also charges what SimGrid does for free: a rank's own block, and the arithmetic.
#pragma once

#include <memory>

#include "../collectives/shape.hpp"
#include "dense.hpp"
#include "ranks.hpp"

namespace smpitune::collectives {

inline const Tables* tables;

// A collective as the program called it. `given.buffer` or `taken.buffer` may be MPI_IN_PLACE.
struct Arguments {
  Kind kind;
  MPI_Comm comm;
  Typed given = {}, taken = {};
  int root = 0;
  MPI_Op op = MPI_OP_NULL;  // SimGrid's replay of its own traces gives none
};

inline int size_of(MPI_Comm comm) {
  int size = 0;
  PMPI_Comm_size(comm, &size);
  return size;
}

inline int rank_in(MPI_Comm comm) {
  int rank = 0;
  PMPI_Comm_rank(comm, &rank);
  return rank;
}

// The ranks of a communicator work it out once between them. One that is still being made has no number.
inline const Layout& layout_of(MPI_Comm comm) {
  constexpr size_t MOST_KEPT = 256;
  static const Layout APART;
  static std::map<std::pair<int, long>, Layout> known;
  if (internals::id_of(comm) == MPI_UNDEFINED) return APART;
  const MPI_Group group = internals::group_of(comm);
  if (known.size() > MOST_KEPT) known.clear();
  Layout& layout = known[{internals::id_of(comm), internals::actor_in(group, 0)}];
  std::unordered_map<const s4u::Host*, int> numbers;
  for (int rank = static_cast<int>(layout.host_of.size()), ranks = size_of(comm); rank < ranks; rank++) {
    const auto [host, is_new] = numbers.try_emplace(process_of(internals::actor_in(group, rank)).host, layout.hosts.size());
    if (is_new) layout.hosts.emplace_back();
    layout.hosts[static_cast<size_t>(host->second)].push_back(rank);
    layout.host_of.push_back(host->second);
    if (rank + 1 < ranks) continue;
    for (const std::vector<int>& some : layout.hosts) layout.is_balanced &= some.size() == layout.hosts[0].size();
  }
  return layout;
}

inline bool is_predefined(MPI_Op op) {
  static const MPI_Op ALL[] = {MPI_OP_NULL, MPI_SUM, MPI_MAX, MPI_MIN, MPI_PROD, MPI_MAXLOC, MPI_MINLOC,
                               MPI_LAND, MPI_LOR, MPI_LXOR, MPI_BAND, MPI_BOR, MPI_BXOR};
  return std::find(std::begin(ALL), std::end(ALL), op) != std::end(ALL);
}

inline Chooser chooser_for(const Layout& layout, MPI_Op op) {
  return [&layout, op](Kind kind, int ranks, double bytes, bool is_grouped) -> const std::string& {
    static const std::string INSTEAD[] = {"binomial", "doubling"};
    const Collective& own = tables->collectives.at(NAMES[kind]);
    const std::string& name = own.algorithm(ranks, bytes, is_grouped && (layout.is_balanced || !own.needs_balance));
    return own.needs_predefined && !is_predefined(op) && name == "rabenseifner" ? INSTEAD[kind == ALLREDUCE] : name;
  };
}

// The calling rank makes it, and any actor may then run it.
class Execution {
 public:
  // For a call in place, SimGrid gives a copy that it frees as the call returns. So a non-blocking one takes its own.
  Execution(const Arguments& call, int tag, bool is_blocking)
      : call_(call),
        given_(GIVEN, call.given.buffer == MPI_IN_PLACE ? Typed{} : call.given, !is_blocking && call.kind >= ALLTOALL),
        taken_(TAKEN, call.taken.buffer == MPI_IN_PLACE ? Typed{} : call.taken, false) {
    const Layout& layout = layout_of(call.comm);
    Shape shape = {call.kind, size_of(call.comm), rank_in(call.comm), call.root, given_.spans, taken_.spans};
    if (call.given.buffer == MPI_IN_PLACE) shape.given = {shape.taken[call.kind == REDUCE ? 0 : static_cast<size_t>(shape.rank)]};
    if (call.taken.buffer == MPI_IN_PLACE) shape.taken = {shape.given[static_cast<size_t>(shape.rank)]};
    int commutes = 1;
    if (call.op != MPI_OP_NULL) PMPI_Op_commutative(call.op, &commutes);
    shape.commutes = commutes;
    only_gives_ = call.kind == BCAST && shape.rank == call.root;
    if (call.kind >= REDUCE) item_bytes_ = shape.item_bytes = std::max<Bytes>(1, size_of(call.given.type));
    schedule_ = schedule_of(shape, layout, chooser_for(layout, call.op));

    own_.reset(new char[static_cast<size_t>(schedule_.room[KEPT] + schedule_.room[SCRATCH])]);
    // What no message reaches is to stay as it is.
    if (has_data_) given_.pack(), taken_.pack();
    for (const Action& action : schedule_.actions) {
      if (action.verb == Action::SEND) prepare(internals::prepare_send, action.from, action.peer, tag);
      if (action.verb == Action::RECEIVE) prepare(internals::prepare_receive, action.to, action.peer, tag);
    }
  }

  void run() {
    Process& process = own_process();
    size_t started = 0, ended = 0;
    bool receives = false;
    for (const auto& [verb, peer, from, to] : schedule_.actions) {
      if (verb == Action::SEND || verb == Action::RECEIVE) {
        receives |= verb == Action::RECEIVE;
        if (verb == Action::RECEIVE && static_cast<double>(to.length) >= early_bytes) process.catch_up();
        for (Bytes part = parts_of(verb == Action::SEND ? from : to); part > 0; part--) internals::start(requests_[started++]);
        process.fans_out = !receives;
      } else if (verb == Action::WAIT) {
        for (; ended < started; ended++) internals::wait(&requests_[ended], MPI_STATUS_IGNORE), internals::release(&requests_[ended]);
        process.fans_out = receives = false;
      } else {
        if (verb != Action::COPY) charge(process, verb == Action::SUM ? tables->sum : tables->times.at("self").one_way, to.length);
        if (!has_data_ || is_folded(from) || is_folded(to)) continue;
        const int items = static_cast<int>(to.length / item_bytes_);
        if (verb != Action::SUM) std::memmove(address_of(to), address_of(from), static_cast<size_t>(to.length));
        else if (call_.op != MPI_OP_NULL) internals::apply(call_.op, address_of(from), address_of(to), &items, call_.given.type);
      }
    }
    if (has_data_ && !only_gives_) taken_.unpack();
    if (!process.runs_ahead) process.catch_up();
  }

 private:
  // SimGrid takes a message of 2 GiB or more for a short one.
  static constexpr Bytes PART_BYTES = 1 << 30;

  static Bytes parts_of(const Span& span) { return std::max<Bytes>(1, (span.length + PART_BYTES - 1) / PART_BYTES); }

  void prepare(internals::Prepare* make, const Span& span, int peer, int tag) {
    for (Bytes part = 0; part < parts_of(span); part++) {
      const auto bytes = static_cast<int>(std::min(PART_BYTES, span.length - part * PART_BYTES));
      requests_.push_back(make(is_folded(span) && make == internals::prepare_send ? nullptr : address_of(span) + part * PART_BYTES, bytes, MPI_BYTE, peer, tag, call_.comm));
    }
  }

  char* address_of(const Span& span) {
    char* const starts[] = {given_.data(), taken_.data(), own_.get(), own_.get() + schedule_.room[KEPT]};
    return starts[span.buffer] + span.start;
  }

  bool is_folded(const Span& span) const { return span.buffer == GIVEN ? given_.is_folded : span.buffer == TAKEN && taken_.is_folded; }

  // The next send sleeps for it too.
  static void charge(Process& process, const Curve& curve, Bytes bytes) {
    const double seconds = Messages::payable(rules::beyond_call(curve, static_cast<double>(bytes)));
    if (seconds > 0) process.busy_until = process.ahead_until = process.clock() + seconds;
  }

  const Arguments call_;
  const bool has_data_ = internals::has_data();
  Dense given_, taken_;
  Bytes item_bytes_ = 1;
  bool only_gives_;  // and its buffer may be read-only
  Schedule schedule_;
  std::unique_ptr<char[]> own_;
  std::vector<MPI_Request> requests_;
};

}  // namespace smpitune::collectives
