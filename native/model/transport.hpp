// Times the messages of collectives on a heap of events, with the rules and the queues of all other messages. It moves
// no data. Ranks join a collective as they arrive, so whoever drives it must not let it run far ahead of them.
#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>

#include "messages.hpp"

namespace smpitune {

// One step of a rank's schedule. Messages are under way until the next WAIT.
struct Step {
  enum Verb : unsigned char { SEND, ISEND, RECEIVE, WAIT, WORK } verb;
  int peer;
  double amount;  // a message's bytes, or the seconds of work
};

struct Part;

struct Transfer {
  Message message = {};
  Direction* direction = nullptr;  // none until it is sent
  Part* waiting[2] = {};           // the sender and the receiver, where they wait for its arrival to be known
  double posted = -1;              // its receive; negative until then
  double arrival = -1;             // negative until it is known
  double flow_seconds = 0;
  double flow_end = 0;
  int links_left = 0;
  bool has_left = false;
  bool is_simgrids = false;        // it only stands for a flow of the program's
  std::shared_ptr<Transfer> next;  // of the same two ranks
};

// The messages of one call of a collective that have only one of their ends yet.
class Channels {
 public:
  // The oldest between those ranks that lacks this end, or else a new one.
  std::shared_ptr<Transfer> meet(int from, int to, bool sends) {
    const auto [place, is_new] = queues_.try_emplace(static_cast<uint64_t>(from) << 32 | static_cast<uint32_t>(to));
    Waiting& waiting = place->second;
    if (is_new || waiting.are_sends == sends) {
      auto added = std::make_shared<Transfer>();
      (is_new ? waiting.first : waiting.last->next) = added;
      waiting.last = added.get();
      waiting.are_sends = sends;
      return added;
    }
    std::shared_ptr<Transfer> found = std::move(waiting.first);
    waiting.first = std::move(found->next);
    if (!waiting.first) queues_.erase(place);
    return found;
  }

 private:
  struct Waiting {
    std::shared_ptr<Transfer> first;
    Transfer* last;
    bool are_sends;
  };

  std::unordered_map<uint64_t, Waiting> queues_;
};

// How a message goes from one member of a communicator to another.
struct Passage {
  const Times* times;
  Direction* direction;
  double contention;  // what the sender's call takes longer
};

// One rank's part in one call of a collective. It must stay until it has ended.
struct Part {
  virtual ~Part() = default;
  virtual Passage passage_to(int peer, bool is_isend, bool fans_out) const = 0;

  Channels* channels = nullptr;
  Rank* rank = nullptr;
  int member = 0;
  bool shares_rank = false;  // with other calls that are pending
  std::vector<Step> steps;
  double scale = 1;            // of all its times, where the collective was measured
  bool scales_network = true;  // or else it was measured only within a host
  double footprint = 0;        // the bytes of its buffers
  double clock = 0;

 private:
  friend class Transport;

  struct Open {
    std::shared_ptr<Transfer> transfer;
    bool receives;
  };

  size_t next_step_ = 0;
  std::vector<Open> open_;
  size_t next_open_ = 0;
  bool receives_ = false;  // since the last wait
  bool fans_out_ = false;
};

class Transport {
 public:
  explicit Transport(Messages& messages) : messages_(messages) {}

  std::function<void(Part&)> on_end;  // its clock says when
  // A flow of a collective meets one of SimGrid's, which must lose so many of the route's seconds from that instant on.
  std::function<void(Direction&, double seconds, double start)> on_meeting;

  // The part starts at its clock.
  void join(Part& part) {
    parts_++;
    schedule({part.clock, RESUME, &part});
  }

  // Lets the collectives' flows feel one of SimGrid's that starts now. Gives how long those under way hold that one up.
  double add_simgrids_flow(Direction& direction, const Trip& trip, double now) {
    // With no collective under way, nobody else drives the heap.
    while (parts_ == 0 && next_event() <= now) run_next();
    double delay = 0;
    for (SharedLink* link : direction.shared_links) {
      if (parts_ == 0 || link->simgrids_flows > 0) continue;
      delay = std::max(delay, link->delay_of(seconds_on(*link, direction, trip.transfer), now));
    }
    const auto transfer = std::make_shared<Transfer>();
    transfer->direction = &direction;
    transfer->flow_seconds = trip.transfer;
    transfer->is_simgrids = true;
    schedule({now + trip.delay, FLOW, nullptr, transfer});
    return delay;
  }

  bool is_busy() const { return parts_ > 0; }
  double next_event() const { return events_.empty() ? INFINITY : events_.front().time; }
  long long messages_timed() const { return messages_timed_; }

  void run_next() {
    std::pop_heap(events_.begin(), events_.end(), IsLater());
    const Event event = std::move(events_.back());
    events_.pop_back();
    if (event.kind == LEAVE) leave(event.transfer, event.time);
    if (event.kind == START) start(event.transfer, event.time);
    if (event.kind == FLOW) share_links(event.transfer, event.time);
    if (event.kind == LINK) end_flow(*event.link, event.time);
    if (event.part != nullptr) resume(*event.part, event.time);
  }

 private:
  enum EventKind { RESUME, LEAVE, START, FLOW, LINK };

  struct Event {
    double time;
    EventKind kind;
    Part* part;  // which goes on afterwards
    std::shared_ptr<Transfer> transfer = nullptr;
    SharedLink* link = nullptr;
    long long number = 0;  // events of one instant keep their order
  };

  struct IsLater {
    bool operator()(const Event& a, const Event& b) const {
      return a.time != b.time ? a.time > b.time : a.number > b.number;
    }
  };

  static double seconds_on(const SharedLink& link, const Direction& direction, double seconds_on_route) {
    return seconds_on_route * direction.route.bytes_per_second / link.bytes_per_second;
  }

  void schedule(Event event) {
    event.number = events_made_++;
    events_.push_back(std::move(event));
    std::push_heap(events_.begin(), events_.end(), IsLater());
  }

  // Goes on until the part must wait for the heap. Its own clock may run ahead where that touches nothing of another's.
  void resume(Part& part, double now) {
    part.clock = std::max(part.clock, now);
    while (part.next_step_ < part.steps.size()) {
      const Step& step = part.steps[part.next_step_];
      if (step.verb == Step::WAIT && !wait(part, now)) return;
      part.next_step_++;
      if (step.verb == Step::RECEIVE) post_receive(part, step);
      if (step.verb == Step::WORK) work(part, part.scale * step.amount);
      if (step.verb == Step::SEND || step.verb == Step::ISEND) return send(part, step);
    }
    parts_--;
    on_end(part);
  }

  static void work(Part& part, double seconds) {
    part.clock = std::max(part.clock, part.rank->calls_until) + seconds;
    part.rank->calls_until = part.clock;
    part.rank->busy_until = part.clock;
  }

  void send(Part& part, const Step& step) {
    const Passage passage = part.passage_to(step.peer, step.verb == Step::ISEND, part.fans_out_);
    const double start = std::max(part.clock, part.rank->calls_until) + passage.contention;
    std::shared_ptr<Transfer> transfer = part.channels->meet(part.member, step.peer, true);
    const double scale = part.scales_network || passage.direction->is_local() ? part.scale : 1;
    transfer->message =
        messages_.compose(*passage.times, *part.rank, *passage.direction, step.amount, true, start, scale);
    transfer->message.footprint = part.footprint;
    transfer->direction = passage.direction;
    if (transfer->message.is_rendezvous()) part.open_.push_back({transfer, false});
    part.fans_out_ = !part.receives_;
    const double leaves = transfer->message.leaves;
    part.rank->calls_until = leaves;
    messages_timed_++;
    schedule({leaves, LEAVE, &part, std::move(transfer)});
  }

  void post_receive(Part& part, const Step& step) {
    std::shared_ptr<Transfer> transfer = part.channels->meet(step.peer, part.member, false);
    transfer->posted = part.clock;
    if (transfer->has_left && !transfer->message.is_eager()) schedule({part.clock, START, nullptr, transfer});
    part.open_.push_back({std::move(transfer), true});
    part.receives_ = true;
    part.fans_out_ = false;
  }

  // For one message after the other. Gives whether all have ended.
  bool wait(Part& part, double now) {
    for (; part.next_open_ < part.open_.size(); part.next_open_++) {
      auto& [transfer, receives] = part.open_[part.next_open_];
      if (transfer->arrival < 0) {
        transfer->waiting[receives] = &part;
        return false;
      }
      if (part.shares_rank && transfer->arrival > now) {
        schedule({transfer->arrival, RESUME, &part});
        return false;
      }
      part.clock = std::max(part.clock, transfer->arrival);
      const Message& message = transfer->message;
      if (receives && !message.is_rendezvous()) {
        part.clock += Messages::receive(*message.times, *part.rank, *transfer->direction, message.size, part.clock,
                                        message.scale);
        part.rank->calls_until = std::max(part.rank->calls_until, part.clock);
      }
      transfer.reset();
    }
    part.open_.clear();
    part.next_open_ = 0;
    part.receives_ = false;
    part.fans_out_ = false;
    return true;
  }

  void leave(const std::shared_ptr<Transfer>& transfer, double now) {
    transfer->has_left = true;
    if (transfer->message.is_eager() || (transfer->posted >= 0 && transfer->posted <= now)) {
      start(transfer, now);
    } else if (transfer->posted >= 0) {
      schedule({transfer->posted, START, nullptr, transfer});
    }
  }

  void start(const std::shared_ptr<Transfer>& transfer, double now) {
    messages_.start_eager(now);
    const Trip trip = messages_.start(transfer->message, *transfer->direction, now);
    transfer->flow_seconds = trip.transfer;
    if (trip.transfer > 0 && !transfer->direction->shared_links.empty()) {
      schedule({now + trip.delay, FLOW, nullptr, transfer});
    } else {
      arrive(*transfer, now + trip.delay + trip.transfer);
    }
  }

  // A flow ends when each of its links has served it, and never before it would alone.
  void share_links(const std::shared_ptr<Transfer>& transfer, double now) {
    Direction& direction = *transfer->direction;
    const auto& back = direction.back->shared_links;
    const auto is_busy = [](const SharedLink* link) { return !link->is_idle(); };
    const bool is_opposed = direction.back->flows_from > now || std::any_of(back.begin(), back.end(), is_busy);
    bool meets_simgrids = false;
    transfer->flow_end = now + transfer->flow_seconds;
    for (SharedLink* link : direction.shared_links) {
      const double seconds = seconds_on(*link, direction, transfer->flow_seconds);
      meets_simgrids = meets_simgrids || link->simgrids_flows > 0;
      link->simgrids_flows += transfer->is_simgrids;
      link->add(transfer, is_opposed ? (1 + CROSS_TRAFFIC) * seconds : seconds, now);
      transfer->links_left++;
      schedule({link->next_end(), LINK, nullptr, nullptr, link});
    }
    if (meets_simgrids && !transfer->is_simgrids) on_meeting(direction, transfer->flow_seconds, now);
  }

  void end_flow(SharedLink& link, double now) {
    // A flow that came since has put that end off, and has made another event for it.
    if (link.is_idle() || link.next_end() > now + PRECISION_SECONDS) return;
    const std::shared_ptr<Transfer> transfer = link.end_next();
    link.simgrids_flows -= transfer->is_simgrids;
    if (!link.is_idle()) schedule({link.next_end(), LINK, nullptr, nullptr, &link});
    if (--transfer->links_left == 0) arrive(*transfer, std::max(now, transfer->flow_end));
  }

  void arrive(Transfer& transfer, double instant) {
    transfer.arrival = instant;
    for (Part* part : transfer.waiting) {
      if (part != nullptr) schedule({instant, RESUME, part});
    }
  }

  Messages& messages_;
  std::vector<Event> events_;  // a heap
  long long events_made_ = 0;
  long long messages_timed_ = 0;
  int parts_ = 0;
};

}  // namespace smpitune
