// One rank's call of a collective: its schedule goes to the transport, and its data to the call's contents.
#pragma once

#include <simgrid/s4u/Semaphore.hpp>

#include "../collectives/steps.hpp"
#include "communicators.hpp"
#include "conductor.hpp"

namespace smpitune::collectives {

inline const Tables* tables;
inline Conductor* conductor;

// A collective as the program called it. Either buffer may be MPI_IN_PLACE.
struct Arguments {
  Kind kind;
  MPI_Comm comm;
  Typed sent = {};
  Typed received = {};
  int root = 0;
  MPI_Op op = MPI_OP_NULL;
};

inline bool is_predefined(MPI_Op op) {
  static const MPI_Op ALL[] = {MPI_OP_NULL, MPI_SUM, MPI_MAX,  MPI_MIN,  MPI_PROD, MPI_MAXLOC, MPI_MINLOC,
                               MPI_LAND,    MPI_LOR, MPI_LXOR, MPI_BAND, MPI_BOR,  MPI_BXOR};
  return std::find(std::begin(ALL), std::end(ALL), op) != std::end(ALL);
}

// The calling rank makes it, and so enters the collective.
class Execution : public TimedPart {
 public:
  Execution(const Arguments& call, bool is_blocking)
      : communicator_(Communicator::of(call.comm)),
        buffers_{call.kind,
                 rank_in(call.comm),
                 call.root,
                 call.op,
                 Dense(SEND_BUFFER, call.sent.buffer == MPI_IN_PLACE ? Typed{} : call.sent),
                 Dense(RECEIVE_BUFFER, call.received.buffer == MPI_IN_PLACE ? Typed{} : call.received),
                 call.sent.buffer == MPI_IN_PLACE},
        operation_(communicator_->enter(buffers_.rank)),
        process_(*communicator_->members[static_cast<size_t>(buffers_.rank)]) {
    channels = &operation_->channels;
    rank = is_blocking ? &process_ : &process_.in_background;
    member = buffers_.rank;
    shares_rank = !is_blocking;
    clock = process_.clock();
    plan(call);
    if (internals::has_data()) operation_->contents.deposit(buffers_);
  }

  Passage passage_to(int peer, bool is_isend, bool fans_out) const override {
    return conductor->network.passage(process_, *communicator_->members[static_cast<size_t>(peer)], is_isend, fans_out);
  }

  // The rank calls it once its part has ended.
  void collect() {
    if (internals::has_data()) operation_->contents.collect(buffers_);
  }

 protected:
  const Process& process() const { return process_; }

 private:
  void plan(const Arguments& call) {
    const Layout& layout = communicator_->layout;
    const auto own = static_cast<size_t>(member);
    Shape shape = {call.kind, size_of(call.comm), member, call.root, buffers_.sent.spans, buffers_.received.spans};
    if (call.sent.buffer == MPI_IN_PLACE) shape.sent = {shape.received[call.kind >= REDUCE ? 0 : own]};
    if (call.received.buffer == MPI_IN_PLACE) shape.received = {shape.sent[own]};
    int commutes = 1;
    if (call.op != MPI_OP_NULL) PMPI_Op_commutative(call.op, &commutes);
    shape.commutes = commutes;
    if (call.kind >= REDUCE) shape.item_bytes = std::max<Bytes>(1, size_of(call.sent.type));
    steps = steps_of(schedule_of(shape, layout, chooser_for(*tables, layout, is_predefined(call.op))), *tables);
    fit_to_measurements(*this, shape, layout, *tables);
  }

  const std::shared_ptr<Communicator> communicator_;
  const Buffers buffers_;
  const std::shared_ptr<Operation> operation_;
  Process& process_;
};

class BlockingExecution : public Execution {
 public:
  explicit BlockingExecution(const Arguments& call) : Execution(call, true) {}

  void run() {
    conductor->join(*this);
    ended_->acquire();
    collect();
  }

  void on_end() override {
    woken_on(process().host)++;
    ended_->release();
  }

 private:
  const s4u::SemaphorePtr ended_ = s4u::Semaphore::create(0);
};

}  // namespace smpitune::collectives
