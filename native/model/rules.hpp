// The rules of the model, as docs/method.md lists them. Each gives seconds.
#pragma once

#include <cmath>

#include "state.hpp"

namespace smpitune::rules {

// The first message after computing takes longer.
inline double after_computing(const Times& times, Rank& rank) { return times.after_computing(std::exchange(rank.computed, 0)); }

// A send to another host takes longer the more ranks are at work, up to as many as were measured. One that fans out pays once.
inline double in_crowd(const Crowd& crowd, int ranks, bool fans_out) {
  return fans_out ? 0 : crowd.seconds * std::clamp((ranks - 2) / (crowd.ranks - 2), 0.0, 1.0);
}

// A receive straight after another costs less.
inline double receive_price(const Times& times, Rank& rank, double size) {
  return (std::exchange(rank.has_just_received, true) ? times.next_recv : times.recv)(size);
}

// A receive costs its price if the message was already there, and nothing more if the rank has waited that long.
inline double price_beyond_wait(Rank& rank, double price, double now) {
  rank.busy_until = std::max(now, rank.busy_until + price);
  return rank.busy_until - now;
}

// A lone message takes half the round trip, of which the sender's call is a part. Against another it takes an exchange.
inline double wire_time(const Message& message, bool is_opposed) {
  const double whole = std::max(message.times->one_way(message.size), is_opposed ? message.times->both_ways(message.size) : 0);
  return std::max(0.0, message.ratio * whole - message.paid);
}

// On other links, the time in which a message fills the link follows the bandwidth, and the rest the latency.
inline Trip on_route(double wire, double filling, const Way& way) {
  const double moving = std::min(wire, filling);
  return {(wire - moving) * (way.reference.latency > 0 ? way.route.latency / way.reference.latency : 1),
          moving * way.reference.bytes_per_second / way.route.bytes_per_second};
}

// A sender's messages leave one after the other, and so do the blocking ones of a way.
inline double wait_for_turn(double& next, double gap, double now) {
  const double leaves = std::max(now, next);
  next = leaves + gap;
  return leaves - now;
}

// A message that does not block queues at one link after the other, and ends when the slowest has passed its last byte.
// A flow waits for those too. `filling` is its time on its route alone.
inline double wait_in_queues(const Way& way, double load_bytes, double filling, bool blocks, double now) {
  double first_byte = now, last_byte = now;
  for (Queue* queue : way.queues) {
    const double passing = load_bytes / queue->bytes_per_second;
    first_byte = queue->idle_from(first_byte, now);
    if (blocks) queue->flows_until = std::max(first_byte, queue->flows_until) + passing;
    last_byte = std::max(last_byte, blocks ? first_byte + passing : queue->book(first_byte, passing));
  }
  return std::max(0.0, last_byte - now - filling);
}

// A blocking message is a flow, and so is any that meets one.
inline bool is_flow(const Way& way, bool blocks, double now) {
  const auto has_flow = [now](const Queue* queue) { return queue->flows_until > now + PRECISION_SECONDS; };
  return blocks || std::any_of(way.queues.begin(), way.queues.end(), has_flow);
}

// In a row of large exchanges with one partner, the go-ahead for one message waits behind the data that goes the other way.
inline double wait_for_go_ahead(const Way& way, double turns, double now) {
  return *way.last_flow == &way ? turns * std::max(0.0, way.back->busy_until - now) : 0;
}

// An eager message travels before its receive is posted. If it has met a flow, it gets half of the link meanwhile.
inline Trip left_at_match(Trip trip, double elapsed) {
  return {std::max(0.0, trip.delay - elapsed), std::max(0.0, trip.transfer - std::max(0.0, elapsed - trip.delay) / 2)};
}

// A reduction pays for its arithmetic, and a collective for the copy of a rank's own block, without the cost of a call.
inline double beyond_call(const Curve& curve, double bytes) { return curve(bytes) - curve(0); }

// A poll looks at every network that its job has used, so it is quicker in a job on one host. An edited cost stays.
inline double poll_price(std::pair<double, double> far_and_near, double set, bool is_one_host) {
  const auto [far, near] = far_and_near;
  return set == (is_one_host ? far : near) ? (is_one_host ? near : far) : set;
}

}  // namespace smpitune::rules
