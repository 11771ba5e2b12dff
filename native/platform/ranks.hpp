// What each rank has been doing, as far as the price of its next message depends on that.
#pragma once

#include <simgrid/s4u/Actor.hpp>
#include <simgrid/s4u/Exec.hpp>

#include <deque>

#include "routes.hpp"

namespace smpitune {

// smpirun's: SimGrid complains of a shorter sleep.
constexpr double PRECISION_SECONDS = 1e-9;

inline double now() { return s4u::Engine::get_clock(); }

struct Rank {
  double busy_until = 0;  // since then it has only waited
  double computed = 0;    // since its last message
  double sends_from[2] = {};  // when its next message may leave, for another host and for its own
  double slept_at = 0;
  bool pays = false;  // its next sleep is a cost of ours, and no computing
  bool is_in_collective = false;
  bool has_just_received = false;

  // Gives the time for which SimGrid is to put it to sleep.
  double pay(double seconds) {
    pays = seconds >= PRECISION_SECONDS;
    return pays ? seconds : 0;
  }

  void compute(double seconds, double end) {
    computed += seconds;
    has_just_received = false;
    busy_until = std::max(busy_until, end);
  }
};

inline Rank& rank_of(aid_t process) {
  static std::deque<Rank> ranks;
  if (static_cast<size_t>(process) >= ranks.size()) ranks.resize(static_cast<size_t>(process) + 1);
  return ranks[static_cast<size_t>(process)];
}

inline Rank& own_rank() { return rank_of(s4u::this_actor::get_pid()); }

// A program computes by an execution and a replay by a sleep. SimGrid also sleeps for a poll and a reading of the clock.
inline void watch_computing() {
  s4u::Exec::on_start_cb([](const s4u::Exec& exec) {
    if (s4u::this_actor::is_maestro() || exec.get_name() != "computation") return;
    const double seconds = exec.get_cost() / s4u::this_actor::get_host()->get_speed();
    own_rank().compute(seconds, now() + seconds);
  });
  s4u::Actor::on_sleep_cb([](const s4u::Actor& actor) { rank_of(actor.get_pid()).slept_at = now(); });
  s4u::Actor::on_wake_up_cb([](const s4u::Actor& actor) {
    static const double poll = simgrid::config::get_value<double>("smpi/test");
    static const double clock = simgrid::config::get_value<double>("smpi/wtime");
    Rank& rank = rank_of(actor.get_pid());
    const double seconds = now() - rank.slept_at;
    const bool is_call = std::min(std::abs(seconds - poll), std::abs(seconds - clock)) <= PRECISION_SECONDS;
    if (!std::exchange(rank.pays, false) && !is_call) rank.compute(seconds, now());
  });
}

}  // namespace smpitune
