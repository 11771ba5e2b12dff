// What the model remembers of ranks, links and the directions of routes.
#pragma once

#include "sharing.hpp"
#include "tables.hpp"

namespace smpitune {

// Instants that are closer count as one, and a shorter cost is not paid.
constexpr double PRECISION_SECONDS = 1e-9;

// SimGrid's acknowledgements put this share of a flow's rate on the links of the other direction.
constexpr double CROSS_TRAFFIC = 0.05;

struct Rank {
  double busy_until = 0;      // since then it has only waited
  double computed = 0;        // since its last message
  double sends_from[2] = {};  // when its next message may leave, for another host and for its own
  double calls_until = 0;     // its collectives have its processor until then
  bool has_just_received = false;

  void compute(double seconds, double end) {
    computed += seconds;
    has_just_received = false;
    busy_until = std::max(busy_until, end);
  }
};

// Of the messages at a node's memory or its network card.
struct Turns {
  double all_until = 0;
  double short_until = 0;  // of those that are no rendezvous
  std::priority_queue<double, std::vector<double>, std::greater<>> long_ends;
};

struct Node {
  int ranks = 0;
  Turns memory, card;
  bool is_in_row = false;  // its last message to another was a rendezvous
};

// Of a link that its messages share.
class Queue {
 public:
  explicit Queue(double rate) : bytes_per_second(rate) {}

  // The first instant from `from` on at which no message has booked it. Nobody will ask for one before `now`.
  double idle_from(double from, double now) {
    while (!booked_.empty() && booked_.begin()->second <= now) booked_.erase(booked_.begin());
    const auto later = booked_.upper_bound(from);
    return later == booked_.begin() ? from : std::max(from, std::prev(later)->second);
  }

  // Takes that much of its idle time, from an instant at which it is idle. Gives when the last of it ends.
  double book(double start, double seconds) {
    double end = start + seconds;
    auto next = booked_.upper_bound(start);
    while (next != booked_.end() && next->first < end) {
      end += next->second - next->first;
      next = booked_.erase(next);
    }
    double joined_end = end;
    if (next != booked_.end() && next->first == end) {
      joined_end = next->second;
      next = booked_.erase(next);
    }
    if (next != booked_.begin() && std::prev(next)->second >= start) {
      std::prev(next)->second = joined_end;
    } else {
      booked_[start] = joined_end;
    }
    return end;
  }

  double bytes_per_second;
  double flows_until = 0;  // a rendezvous books nothing, since flows share the link
  double early_until = 0;  // the same for those rendezvous alone that are no flows

 private:
  std::map<double, double> booked_;  // ends by starts
};

// The rest of a message's time, once it has left its sender.
struct Trip {
  double delay = 0;     // in which it shares nothing
  double transfer = 0;  // as a flow that is alone on its route
};

struct Message {
  const Times* times;
  Rank* sender;  // none for an MPI_Send that is a rendezvous
  double size;
  double ratio;  // of the noise
  double paid;   // by the sender's call
  double leaves;
  std::optional<Trip> trip = std::nullopt;  // of an eager one, from when it left
  double scale = 1;                         // of a measured collective; it is a part of the ratio
  double footprint = 0;                     // the bytes of the buffers of the sender's collective

  bool is_eager() const { return size < *times->eager_bytes; }
  bool is_rendezvous() const { return size >= *times->rendezvous_bytes; }
};

// From one host to another, or to itself.
struct Direction {
  Route route;
  Route reference;  // on which the times hold
  std::vector<Queue*> queues;
  std::vector<SharedLink*> shared_links;  // those of the queues, and any limiters
  Direction* back = this;
  Node* node = nullptr;  // its first host

  std::multimap<std::pair<double, double>, Message> unmatched;  // by size, and then by when they leave
  double busy_until = 0;
  double flows_from = 0;  // when its next rendezvous may leave

  double noise_place = -1;  // from 0 to below 1, once it is sampled
  std::optional<double> reply_size;

  bool is_local() const { return back == this; }

  // The latest of its queues.
  double latest(double Queue::*instant) const {
    double found = 0;
    for (const Queue* queue : queues) found = std::max(found, queue->*instant);
    return found;
  }

  bool is_first_link_slowest() const {
    return !queues.empty() && queues.front()->bytes_per_second < (1 + 2 * CROSS_TRAFFIC) * route.bytes_per_second;
  }
};

}  // namespace smpitune
