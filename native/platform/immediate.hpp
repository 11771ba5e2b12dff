// Non-blocking collectives. SimGrid's requests cannot take a second step, so an actor beside the rank runs the schedule.
#pragma once

#include <simgrid/s4u/Semaphore.hpp>

#include "executor.hpp"

namespace smpitune::collectives {

constexpr int TAG = FIRST_OWN_TAG;

// SimGrid's traces know only of ranks, and with mmap a rank's globals are there only while it runs itself.
inline bool allows_helpers() {
  return !simgrid::config::get_value<bool>("tracing") && simgrid::config::get_value<std::string>("smpi/privatization") != "mmap";
}

struct Helper {
  s4u::SemaphorePtr has_work = s4u::Semaphore::create(0);
  std::function<void()> work;
};

// A helper that is done waits for more.
inline void run_beside(std::function<void()> work) {
  static std::unordered_map<const s4u::Host*, std::vector<Helper*>> idle;
  s4u::Host* const host = s4u::this_actor::get_host();
  const bool is_new = idle[host].empty();
  Helper* const helper = is_new ? new Helper : idle[host].back();
  helper->work = std::move(work);
  if (!is_new) idle[host].pop_back();
  helper->has_work->release();
  if (!is_new) return;
  const auto serve = [helper, host] {
    for (;; idle[host].push_back(helper)) helper->has_work->acquire(), std::exchange(helper->work, nullptr)();
  };
  s4u::Actor::init(HELPER_NAME, host)->start(std::function<void()>(serve))->daemonize();
}

// The program gets a receive from itself, which the helper sends at the end. So every kind of wait and test knows it.
inline MPI_Request start_beside(const Arguments& call) {
  // The ranks of a communicator start its collectives in one order, so they count alike.
  constexpr int TAGS = 1 << 15;
  static std::map<std::pair<aid_t, int>, int> counts;
  int& count = counts[{s4u::this_actor::get_pid(), internals::id_of(call.comm)}];
  const int tag = TAG - 1 - std::exchange(count, (count + 1) % TAGS), rank = rank_in(call.comm);

  const auto execution = std::make_shared<Execution>(call, tag, false);
  MPI_Request done = internals::prepare_send(nullptr, 0, MPI_BYTE, rank, tag, call.comm);
  const MPI_Request request = internals::receive(nullptr, 0, MPI_BYTE, rank, tag, call.comm);
  // The program may free these while the call is under way.
  internals::hold_type(call.taken.type), internals::hold_type(call.given.type);
  if (call.op != MPI_OP_NULL) internals::hold_op(call.op);
  run_beside([execution, done, held = call]() mutable {
    execution->run();
    internals::release_type(held.taken.type), internals::release_type(held.given.type);
    if (held.op != MPI_OP_NULL) internals::release_op(&held.op);
    internals::start(done), internals::wait(&done, MPI_STATUS_IGNORE), internals::release(&done);
  });
  return request;
}

}  // namespace smpitune::collectives
