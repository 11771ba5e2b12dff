// Non-blocking collectives. The program gets a receive from itself, so every kind of wait and test knows its request.
// One actor for all the ranks sends that message when the rank's part has ended, and the rank takes its data as it
// completes.
#pragma once

#include "executor.hpp"

namespace smpitune::collectives {

class NonblockingExecution : public Execution {
 public:
  static bool is_possible() { return finish_entry() != nullptr; }

  static void install() {
    simgrids_finish_ = std::exchange(*finish_entry(), finish);
    void** const status_entry = internals::linkage_of("_ZN7simgrid4smpi7Request10get_statusEPKS1_PiP10MPI_Status");
    if (status_entry != nullptr)
      simgrids_status_ = std::exchange(*reinterpret_cast<GetStatus**>(status_entry), get_status);
  }

  static MPI_Request start(const Arguments& call) {
    auto* const execution = new NonblockingExecution(call);
    const int tag = FIRST_TAG - execution->slot_;
    execution->notice_ = internals::prepare_buffered_send(nullptr, 0, MPI_BYTE, execution->member, tag, call.comm);
    const MPI_Request request = internals::receive(nullptr, 0, MPI_BYTE, execution->member, tag, call.comm);
    pending_[request].reset(execution);
    start_notifier();
    conductor->join(*execution);
    return request;
  }

  void on_end() override {
    has_ended_ = true;
    notices_.push_back(notice_);
    has_notices_->release();
  }

  ~NonblockingExecution() override {
    slots_[&process()].free.push_back(slot_);
    for (MPI_Datatype type : types_) internals::release_type(type);
    if (op_ != MPI_OP_NULL) internals::release_op(&op_);
  }

 private:
  // A program receives no negative tag, and SimGrid's own collectives have others. SimGrid remembers each tag that it
  // has seen, so a rank's are used again.
  static constexpr int FIRST_TAG = -20000;

  struct Slots {
    int made;
    std::vector<int> free;
  };

  using Finish = void(MPI_Request*, MPI_Status*);
  using GetStatus = int(MPI_Request, int* flag, MPI_Status*);

  // The program may free its types and its operation while the call is under way.
  explicit NonblockingExecution(const Arguments& call) : Execution(call, false), op_(call.op) {
    for (const Typed& typed : {call.sent, call.received}) {
      if (typed.buffer != MPI_IN_PLACE && typed.type != MPI_DATATYPE_NULL) types_.push_back(typed.type);
    }
    for (MPI_Datatype type : types_) internals::hold_type(type);
    if (op_ != MPI_OP_NULL) internals::hold_op(op_);
    Slots& slots = slots_[&process()];
    if (slots.free.empty()) slots.free.push_back(slots.made++);
    slot_ = slots.free.back();
    slots.free.pop_back();
  }

  static Finish** finish_entry() {
    static void** const found = internals::linkage_of("_ZN7simgrid4smpi7Request11finish_waitEPPS1_P10MPI_Status");
    return reinterpret_cast<Finish**>(found);
  }

  // Every wait and test ends a request here, in the rank's own actor.
  static void finish(MPI_Request* request, MPI_Status* status) {
    const auto found = pending_.find(*request);
    if (found == pending_.end()) return simgrids_finish_(request, status);
    const std::unique_ptr<NonblockingExecution> execution = std::move(found->second);
    pending_.erase(found);
    execution->collect_once();
    Process& process = own_process();
    process.is_notifying = true;
    simgrids_finish_(request, status);
    process.is_notifying = false;
  }

  // SimGrid's own would call the request complete at once.
  static int get_status(MPI_Request request, int* flag, MPI_Status* status) {
    const auto found = pending_.find(request);
    if (found == pending_.end()) return simgrids_status_(request, flag, status);
    NonblockingExecution& execution = *found->second;
    const double poll = std::max(PRECISION_SECONDS, simgrid::config::get_value<double>("smpi/test"));
    if (!execution.has_ended_) s4u::this_actor::sleep_for(own_process().pay(poll));
    internals::map_own_globals();
    *flag = execution.has_ended_;
    if (execution.has_ended_) execution.collect_once();
    return MPI_SUCCESS;
  }

  void collect_once() {
    if (!is_collected_) collect();
    is_collected_ = true;
  }

  static void start_notifier() {
    if (has_notices_) return;
    has_notices_ = s4u::Semaphore::create(0);
    const std::function<void()> serve = [globals = internals::own_globals()] {
      internals::borrow_globals(globals);
      s4u::Actor::self()->daemonize();
      own_process().is_notifying = true;
      for (;;) {
        has_notices_->acquire();
        MPI_Request notice = notices_.front();
        notices_.pop_front();
        internals::start(notice);
        internals::wait(&notice, MPI_STATUS_IGNORE);
        internals::release(&notice);
      }
    };
    s4u::Actor::init(NOTIFIER_NAME, s4u::this_actor::get_host())->start(serve);
  }

  // None of these is destroyed at the exit, when SimGrid may be gone.
  static inline auto& pending_ = *new std::unordered_map<MPI_Request, std::unique_ptr<NonblockingExecution>>;
  static inline auto& has_notices_ = *new s4u::SemaphorePtr;
  static inline std::deque<MPI_Request> notices_;
  static inline std::unordered_map<const Process*, Slots> slots_;
  static inline Finish* simgrids_finish_;
  static inline GetStatus* simgrids_status_;

  std::vector<MPI_Datatype> types_;
  MPI_Op op_;
  MPI_Request notice_ = MPI_REQUEST_NULL;
  int slot_;
  bool has_ended_ = false;
  bool is_collected_ = false;
};

}  // namespace smpitune::collectives
