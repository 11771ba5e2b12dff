// The rules of the model, as docs/method.md lists them. Each gives seconds, and says which real effect it stands for.
// To see what one is worth, make it give 0, or what it was given, and run scripts/bench programs many-hosts.
//
// LogGP is the model of Alexandrov, Ionescu, Schauser and Scheiman (1995). A pattern's name is that of a file in
// probes.
#pragma once

#include <cmath>

#include "state.hpp"

namespace smpitune::rules {

// The first message after computing takes longer, because the MPI's code and queues have left the caches.
// Source: the pattern after-computing.
inline double after_computing(const Times& times, Rank& rank) {
  const double computed = rank.computed;
  rank.computed = 0;
  return times.after_computing(computed);
}

// A send to another host takes longer the more ranks are at work, where they contend for the processors that also run
// the network's code. It grows up to as many ranks as were measured. A rank that fans out is already running, and pays
// once. Source: the pattern halo on all ranks, against the same on two.
inline double under_contention(const Contention& contention, int ranks, bool fans_out) {
  if (fans_out) return 0;
  const double share = (ranks - 2) / (contention.ranks - 2);
  return contention.seconds * std::clamp(share, 0.0, 1.0);
}

// A receive straight after another costs less, because one pass of the MPI's progress engine finds several messages.
// Source: the patterns recv and isend-stream.
inline double receive_price(const Times& times, Rank& rank, double size) {
  const Curve& price = rank.has_just_received ? times.next_recv : times.recv;
  rank.has_just_received = true;
  return price(size);
}

// A receive costs its price if the message was already there. A rank that has waited that long did the work as it
// polled. Source: LogGP's overhead of a receive, which the pattern recv times on a message that has arrived.
inline double price_beyond_wait(Rank& rank, double price, double now) {
  rank.busy_until = std::max(now, rank.busy_until + price);
  return rank.busy_until - now;
}

// A lone message takes half the round trip, of which the sender's call is a part. Against another it takes an exchange,
// because a host's two directions share its processor and its bus.
// Source: the patterns ping-pong and exchange.
inline double wire_time(const Message& message, bool is_opposed) {
  const double alone = message.times->one_way(message.size);
  const double opposed = is_opposed ? message.times->both_ways(message.size) : 0;
  return std::max(0.0, message.ratio * std::max(alone, opposed) - message.paid);
}

// On other links, the time in which a message fills the link follows the bandwidth, and the rest the latency.
// Source: LogGP's L and G.
inline Trip on_route(double wire, double filling, const Direction& direction) {
  const Route& route = direction.route;
  const Route& reference = direction.reference;
  const double moving = std::min(wire, filling);
  const double latency_ratio = reference.latency > 0 ? route.latency / reference.latency : 1;
  return {(wire - moving) * latency_ratio, moving * reference.bytes_per_second / route.bytes_per_second};
}

// A sender's messages leave one after the other, and so do the rendezvous of one connection.
// Source: LogGP's gap, from the pattern isend-stream.
inline double wait_for_turn(double& next, double gap, double now) {
  const double leaves = std::max(now, next);
  next = leaves + gap;
  return leaves - now;
}

// The ranks of a node share its memory, so each message within it takes up that memory for a while. Once their buffers
// outgrow the caches, each byte takes longer. A node that is partly filled lies between those that were measured.
// Source: the max-rate model of Gropp, Olson and Samfass (2016), from the pattern sendrecv on one node.
inline double memory_time(const NodeTimes& node, int ranks, double size, double footprint) {
  if (node.memory.empty() || ranks <= 2) return 0;
  const auto time_on = [&](const NodeTimes::Memory& memory) {
    return std::max(memory.message(size), size * memory.per_byte(ranks * std::max(footprint, 2 * size)));
  };
  const auto fuller = node.memory.lower_bound(ranks);
  if (fuller == node.memory.end()) return time_on(node.memory.rbegin()->second);
  if (fuller == node.memory.begin() || fuller->first == ranks) return time_on(fuller->second);
  const auto emptier = std::prev(fuller);
  const double share = static_cast<double>(ranks - emptier->first) / (fuller->first - emptier->first);
  return ((1 - share) * emptier->first * time_on(emptier->second) + share * fuller->first * time_on(fuller->second)) /
         ranks;
}

// They share its network card too, which has a rate of messages and a rate of bytes. One rank may not reach either.
// Source: the same model, from the pattern window on several pairs, or else from Alltoall on several nodes.
inline double card_time(const NodeTimes& node, double size, const Direction& direction) {
  return node.card(size) * direction.reference.bytes_per_second / direction.route.bytes_per_second;
}

// The memory and the card take short messages in order, and a piece of each rendezvous in turn. So a message waits for
// no more of a rendezvous than it takes itself. Source: processor sharing, Kleinrock (1967).
inline double wait_at_node(Turns& turns, double seconds, bool is_long, double now) {
  while (!turns.long_ends.empty() && turns.long_ends.top() <= now) turns.long_ends.pop();
  if (turns.long_ends.empty()) turns.all_until = turns.short_until;
  const double for_short = wait_for_turn(turns.short_until, is_long ? 0 : seconds, now);
  const double for_long = seconds * static_cast<double>(turns.long_ends.size());
  const double wait = std::min(wait_for_turn(turns.all_until, seconds, now), for_short + for_long);
  if (is_long) turns.long_ends.push(now + wait + seconds);
  return wait;
}

// One rank is slower than the memory or the card, so a message that waits for its turn there loses nothing at first:
// k ranks take the longer of one rank's time and k turns. Source: the same model.
inline double beyond_own_pace(double wait, double alone, double on_node) {
  return std::max(0.0, wait - std::max(0.0, alone - on_node));
}

// The first few rendezvous through a card go side by side, each at its own pace. They are no flows, since those come at
// a message's end, where all would meet. A later one waits for them, by no more than its own time, and then shares the
// links. Source: the same model.
inline double wait_for_early(const Direction& direction, double load_bytes, double alone, bool is_early, double now) {
  if (!is_early) return std::clamp(direction.latest(&Queue::early_until) - now, 0.0, alone);
  for (Queue* queue : direction.queues) {
    wait_for_turn(queue->early_until, load_bytes / queue->bytes_per_second, now);
    wait_for_turn(queue->flows_until, load_bytes / queue->bytes_per_second, now);
  }
  return 0;
}

// A vendor's collective uses shared memory and hardware in ways that no list of algorithms has. So where one was timed,
// its messages take as much longer as it did. Between the layouts, the ratio is interpolated on logarithmic scales, and
// beyond them it stays. Towards one rank on each host, or two on one, it fades, since a pair was timed by itself.
// Source: the timings of that collective.
inline double as_measured(const std::map<int, std::map<int, Curve>>& measured, int hosts, int per_host, double size) {
  const auto between = [](const auto& known, int place, const auto& ratio_of) {
    const auto high = known.lower_bound(place);
    if (high == known.end()) return ratio_of(known.rbegin()->second);
    if (high == known.begin() || high->first == place) return ratio_of(high->second);
    const auto low = std::prev(high);
    const double share = std::log(1.0 * place / low->first) / std::log(1.0 * high->first / low->first);
    return std::pow(ratio_of(low->second), 1 - share) * std::pow(ratio_of(high->second), share);
  };
  if (measured.empty()) return 1;
  const double ratio = between(measured, per_host, [&](const std::map<int, Curve>& by_hosts) {
    return between(by_hosts, hosts, [size](const Curve& ratios) { return ratios(size); });
  });
  const double pair = hosts == 1 ? 2 : 1;
  const int least = measured.begin()->first;
  if (per_host >= least) return ratio;
  return per_host <= pair ? 1 : std::pow(ratio, std::log(per_host / pair) / std::log(least / pair));
}

// A message that is no rendezvous queues at one link after the other, as in the output buffers of switches. It ends
// when the slowest link has passed its last byte. A flow waits for such messages too. `filling` is its time on its
// route alone. Source: cut-through switching, Kermani and Kleinrock (1979).
inline double wait_in_queues(const Direction& direction, double load_bytes, double filling, bool is_rendezvous,
                             double now) {
  double first_byte = now;
  double last_byte = now;
  for (Queue* queue : direction.queues) {
    const double passing = load_bytes / queue->bytes_per_second;
    first_byte = queue->idle_from(first_byte, now);
    if (is_rendezvous) queue->flows_until = std::max(first_byte, queue->flows_until) + passing;
    const double passed = is_rendezvous ? first_byte + passing : queue->book(first_byte, passing);
    last_byte = std::max(last_byte, passed);
  }
  return std::max(0.0, last_byte - now - filling);
}

// A rendezvous is a flow, whose packets take turns with those of others. So is any message that meets one.
// Source: SimGrid's model of flows, Velho, Schnorr, Casanova and Legrand (2013).
inline bool is_flow(const Direction& direction, bool is_rendezvous, double now) {
  return is_rendezvous || direction.latest(&Queue::flows_until) > now + PRECISION_SECONDS;
}

// In a row of large exchanges, the clear-to-send for one message waits behind the data that goes the other way, on the
// one connection that the two have. That data takes as long as all that its rank sends, which is a share of what the
// host does. Source: the pattern exchange-row, against exchange.
inline double wait_for_clear_to_send(const Direction& direction, double turns, double now) {
  const Direction& back = *direction.back;
  if (!direction.node->is_in_row || back.busy_until <= now + PRECISION_SECONDS) return 0;
  const double on_link = back.queues.empty() ? 0 : back.queues.front()->flows_until - now;
  return turns * std::max(back.busy_until - now, on_link / std::max(1, back.node->ranks));
}

// An eager message travels before its receive is posted. If it has met a flow, it gets half of the link meanwhile.
// Source: the probe's question eager.
inline Trip left_at_match(Trip trip, double elapsed) {
  const double flowed = std::max(0.0, elapsed - trip.delay) / 2;
  return {std::max(0.0, trip.delay - elapsed), std::max(0.0, trip.transfer - flowed)};
}

// A reduction pays for its arithmetic, and a collective for the copy of a rank's own block, without the cost of a call.
// Source: the gamma of Thakur, Rabenseifner and Gropp (2005), from the patterns local-sum and self.
inline double beyond_call(const Curve& curve, double bytes) { return curve(bytes) - curve(0); }

// A poll looks at every network that its job has used, so it is faster in a job on one host. An edited cost stays.
// Source: the patterns test and iprobe, between hosts and within one.
inline double poll_price(std::pair<double, double> far_and_near, double set, bool is_one_host) {
  const auto [far, near] = far_and_near;
  if (is_one_host) return set == far ? near : set;
  return set == near ? far : set;
}

}  // namespace smpitune::rules
