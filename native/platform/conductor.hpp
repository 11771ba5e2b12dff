// Drives the transport by SimGrid's clock, from timers, and tells each call when it has ended.
#pragma once

#include "network.hpp"

namespace smpitune {

struct TimedPart : Part {
  // At the instant at which the part ends, from SimGrid's maestro.
  virtual void on_end() = 0;
};

class Conductor {
 public:
  explicit Conductor(Network& given) : network(given) {
    network.transport().on_end = [this](Part& part) { ends_.emplace(part.clock, static_cast<TimedPart*>(&part)); };
  }

  // Unless the part shares its rank, that rank must do nothing until it has ended.
  void join(TimedPart& part) {
    sleeping_ += !part.shares_rank;
    network.transport().join(part);
    wake_at(part.clock);
  }

  Network& network;

 private:
  double next_end() const { return ends_.empty() ? INFINITY : ends_.begin()->first; }

  void wake_at(double instant) {
    const double date = std::max(now(), instant);
    if (date >= due_) return;
    due_ = date;
    Timer::set(date, [this, date] {
      if (date == due_) advance();
    });
  }

  // The heap may run ahead of SimGrid by the time that any message takes, counted from when a rank can next act. While
  // all the ranks sleep in collectives, that is when the first of them ends.
  void advance() {
    Transport& transport = network.transport();
    const double lookahead = network.shortest_trip();
    const auto horizon = [&] { return (sleeping_ < all_ranks ? now() : next_end()) + lookahead; };
    while (transport.is_busy() && std::isfinite(transport.next_event()) && transport.next_event() <= horizon()) {
      transport.run_next();
    }
    while (next_end() <= now() + PRECISION_SECONDS) {
      TimedPart* const part = ends_.extract(ends_.begin()).mapped();
      sleeping_ -= !part->shares_rank;
      part->on_end();
    }
    due_ = INFINITY;
    wake_at(transport.is_busy() ? std::min(next_end(), transport.next_event()) : next_end());
  }

  std::multimap<double, TimedPart*> ends_;
  double due_ = INFINITY;  // the date of the one timer that counts
  int sleeping_ = 0;
};

}  // namespace smpitune
