// Follows what SimGrid's actors do between their messages.
#pragma once

#include <simgrid/s4u/Actor.hpp>
#include <simgrid/s4u/Exec.hpp>

#include <deque>
#include <unordered_map>

#include "../model/messages.hpp"
#include "routes.hpp"

namespace smpitune {

inline double now() { return s4u::Engine::get_clock(); }

struct Process : Rank {
  double slept_at = 0;
  bool pays = false;  // its next sleep is a cost of ours, and no computing
  const s4u::Host* host = nullptr;
  bool last_send_waited = false;
  bool is_left_to_simgrid = false;  // its collective is, and so are any that this calls
  bool is_notifying = false;        // its next message only says that a non-blocking collective has ended, and is free
  Rank in_background;               // as its non-blocking collectives see it, which go on while it computes
  // A replayed rank puts off its sleeps for as long as no other rank can tell, and then takes them as one.
  bool runs_ahead = false;
  double ahead_until = 0;

  double clock() const { return std::max(now(), ahead_until); }

  // Gives the time for which SimGrid is to put it to sleep.
  double pay(double seconds) {
    const double payable = Messages::payable(seconds);
    pays = payable > 0;
    return payable;
  }

  void catch_up() {
    if (const double seconds = pay(clock() - now())) s4u::this_actor::sleep_for(seconds);
  }
};

// A smaller message travels by itself, so it does not matter how early its receive is posted.
inline double early_bytes = 0;

inline Process& process_of(aid_t number) {
  static std::deque<Process> processes;
  if (static_cast<size_t>(number) >= processes.size()) processes.resize(static_cast<size_t>(number) + 1);
  return processes[static_cast<size_t>(number)];
}

inline Process& own_process() { return process_of(s4u::this_actor::get_pid()); }

// Of the one actor that is no rank.
constexpr char NOTIFIER_NAME[] = "smpitune-notifier";

inline int all_ranks = 0;

inline Node& node_of(const s4u::Host* host) {
  static std::unordered_map<const s4u::Host*, Node> nodes;
  return nodes[host];
}

inline int& ranks_on(const s4u::Host* host) { return node_of(host).ranks; }

// How many ranks of a host have woken at this very instant.
inline int& woken_on(const s4u::Host* host) {
  static std::unordered_map<const s4u::Host*, std::pair<double, int>> hosts;
  auto& [instant, count] = hosts[host];
  if (instant != now()) count = 0;
  instant = now();
  return count;
}

// A program computes by an execution and a replay by a sleep. SimGrid also sleeps for a poll and a reading of the
// clock.
inline void watch_computing() {
  s4u::Actor::on_creation_cb([](const s4u::Actor& actor) {
    process_of(actor.get_pid()).host = actor.get_host();
    if (actor.get_name() == NOTIFIER_NAME) return;
    ranks_on(actor.get_host())++;
    all_ranks++;
  });
  s4u::Exec::on_start_cb([](const s4u::Exec& exec) {
    if (s4u::this_actor::is_maestro() || exec.get_name() != "computation") return;
    const double seconds = exec.get_cost() / s4u::this_actor::get_host()->get_speed();
    own_process().compute(seconds, now() + seconds);
  });
  s4u::Actor::on_sleep_cb([](const s4u::Actor& actor) { process_of(actor.get_pid()).slept_at = now(); });
  s4u::Actor::on_wake_up_cb([](const s4u::Actor& actor) {
    static const double poll = simgrid::config::get_value<double>("smpi/test");
    static const double clock = simgrid::config::get_value<double>("smpi/wtime");
    Process& process = process_of(actor.get_pid());
    const double seconds = now() - process.slept_at;
    const bool is_call = std::min(std::abs(seconds - poll), std::abs(seconds - clock)) <= PRECISION_SECONDS;
    if (!process.pays && !is_call) process.compute(seconds, now());
    process.pays = false;
    woken_on(actor.get_host())++;
  });
}

}  // namespace smpitune
