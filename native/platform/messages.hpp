// The times of messages. SimGrid asks about the sender, then about the wire, and last about the receiver; about a
// blocking MPI_Send it asks only for the wire.
#pragma once

#include <tuple>
#include <unordered_map>

#include "noise.hpp"
#include "ranks.hpp"

namespace smpitune {

// SimGrid adds this to every message on the wire.
constexpr double ENVELOPE_BYTES = 16;

// For a transfer that is to take no time, and so to share nothing.
constexpr double INSTANT_SECONDS = 1e-13;

class Messages {
 public:
  Messages(const Tables& tables, Hosts candidates)
      : tables_(tables),
        between_(tables.times.at("between")),
        within_(tables.times.at("within")),
        self_(tables.times.at("self")),
        candidates_(std::move(candidates)) {}

  // What SimGrid multiplies the route's latency and bandwidth by.
  struct Factors {
    double latency, bandwidth;
  };

  double send(bool is_immediate, double size, const s4u::Host* from, const s4u::Host* to) {
    const Times& times = times_between(from, to);
    Rank& rank = own_rank();
    const double ratio = noise_.draw(times, size, from, to), cold = cold_start(times, rank);
    const double paid = ratio * (is_immediate ? times.isend : times.send)(size);
    // What MPI_Send takes beyond MPI_Isend it spends waiting, and receiving meanwhile.
    rank.busy_until = now() + cold + ratio * times.isend(size);
    rank.has_just_received = false;
    sent_.emplace(std::tuple(from, to, size), Sent{&rank, ratio, paid});
    return rank.pay(cold + paid);
  }

  // A message that was already there costs all of its price. As far as the rank waited for it, that time has paid.
  double receive(double size, const s4u::Host* from, const s4u::Host* to) {
    const Times& times = times_between(from, to);
    Rank& rank = own_rank();
    const Curve& own = std::exchange(rank.has_just_received, true) ? times.next_recv : times.recv;
    const double price = cold_start(times, rank) + noise_.last(times, size, from, to) * own(size);
    rank.busy_until = std::max(now(), rank.busy_until + price);
    return rank.pay(rank.busy_until - now());
  }

  Factors carry(double bytes, const s4u::Host* from, const s4u::Host* to, const Links& links) {
    const Times& times = times_between(from, to);
    const double size = std::max(0.0, bytes - ENVELOPE_BYTES);
    const Sent sent = take_sent(times, size, from, to);
    Way& way = way_of(from, to);
    const Route &route = way.route, &reference = reference_for(times, route);
    const bool blocks = from != to && size >= blocking_bytes();
    const double opposed = blocks || from == to ? way_of(to, from).busy_until - now() : 0;
    const double whole = std::max(times.one_way(size), opposed > PRECISION_SECONDS ? times.both_ways(size) : 0);
    const double wire = std::max(0.0, sent.ratio * whole - sent.paid);

    // The part of its time in which the message fills the link follows the bandwidth, and the rest the latency.
    const double filling = sent.ratio * times.link(size), slowness = reference.bytes_per_second / route.bytes_per_second;
    const double moving = std::min(wire, filling);
    double delay = (wire - moving) * (reference.latency > 0 ? route.latency / reference.latency : 1);

    const Queued queued = from == to ? Queued{} : enter_links(links, filling * reference.bytes_per_second, blocks);
    const double gap = sent.ratio * times.gap(size) + filling * (slowness - 1);
    // In a row of large exchanges, the go-ahead for one message waits behind the data that goes the other way.
    const double turn = blocks ? std::max(way.is_in_row * tables_.turns * opposed, take_turn(&way.flows_from, filling * slowness))
                               : take_turn(sent.rank == nullptr ? nullptr : &sent.rank->sends_from[from == to], gap);
    const bool flows = blocks || queued.meets_flow;
    delay += std::max(queued.seconds, turn) + (flows ? 0 : moving * slowness);
    way.is_in_row = blocks;
    if (blocks || from == to) way.busy_until = std::max(way.busy_until, now() + delay + (flows ? moving * slowness : 0));

    // No factor makes a latency from 0, so on such a route the transfer takes that time too.
    const double transfer = (flows ? moving * slowness : 0) + (route.latency > 0 ? 0 : delay);
    const double rate = std::isfinite(route.bytes_per_second) ? route.bytes_per_second : 1;
    // SimGrid gives a flow with no latency at all another weight, and the others would starve it.
    return {route.latency > 0 ? std::max(INSTANT_SECONDS, delay) / route.latency : 1, std::max(1.0, bytes) / (std::max(INSTANT_SECONDS, transfer) * rate)};
  }

 private:
  struct Sent {
    Rank* rank;
    double ratio, paid;
  };

  // From one host to another, or to itself.
  struct Way {
    Route route;
    double busy_until = 0;
    double flows_from = 0;   // when its next blocking message may leave
    bool is_in_row = false;  // its last message was a blocking one
  };

  struct LinkState {
    bool has_queue;
    double free_at = 0, flows_until = 0;
  };

  struct Queued {
    double seconds = 0;
    bool meets_flow = false;
  };

  // SimGrid names only the hosts, so a message is known to be to oneself only where a rank is alone on its host.
  const Times& times_between(const s4u::Host* from, const s4u::Host* to) const {
    return from != to ? between_ : from->get_actor_count() > 1 ? within_ : self_;
  }

  double cold_start(const Times& times, Rank& rank) const {
    return &times == &self_ ? 0 : times.after_computing(std::exchange(rank.computed, 0));
  }

  static double blocking_bytes() {
    static const double bytes = simgrid::config::get_value<int>("smpi/send-is-detached-thresh");
    return bytes;
  }

  Sent take_sent(const Times& times, double size, const s4u::Host* from, const s4u::Host* to) {
    const auto found = sent_.lower_bound({from, to, size});
    if (found == sent_.end() || found->first != std::tuple(from, to, size)) return {nullptr, noise_.draw(times, size, from, to), 0};
    return sent_.extract(found).mapped();
  }

  // A rank's messages leave one after the other, and so do the blocking ones of a way. Gives the wait of this one.
  static double take_turn(double* next, double gap) {
    if (next == nullptr) return 0;
    const double leaves = std::max(now(), *next);
    *next = leaves + gap;
    return leaves - now();
  }

  // A message that does not block queues at each link, and the longest queue holds it up. A flow waits for those too.
  Queued enter_links(const Links& links, double load_bytes, bool blocks) {
    Queued queued;
    for (const s4u::Link* link : links) {
      const auto [found, is_new] = links_.try_emplace(link);
      LinkState& state = found->second;
      if (is_new) {
        const bool is_limiter = link->get_name().find("_limiter") != std::string::npos;
        state.has_queue = !is_limiter && link->get_sharing_policy() != s4u::Link::SharingPolicy::FATPIPE;
      }
      if (!state.has_queue) continue;
      queued.seconds = std::max(queued.seconds, state.free_at - now());
      queued.meets_flow |= state.flows_until > now() + PRECISION_SECONDS;
      double& until = blocks ? state.flows_until : state.free_at;
      until = std::max({now(), until, state.free_at}) + load_bytes / link->get_bandwidth();
    }
    return queued;
  }

  Way& way_of(const s4u::Host* from, const s4u::Host* to) {
    const auto [found, is_new] = ways_.try_emplace({from, to});
    if (is_new) found->second.route = route_between(from, to);
    return found->second;
  }

  // The measured route is looked up late, because routes exist only in a finished platform.
  const Route& reference_for(const Times& times, const Route& own) {
    if (times.reference) return *times.reference;
    if (&times != &between_) return own;
    if (!measured_) measured_ = measured_route(candidates_, tables_.pair);
    return *measured_;
  }

  const Tables& tables_;
  const Times &between_, &within_, &self_;
  const Hosts candidates_;
  std::optional<Route> measured_;
  std::map<std::pair<const s4u::Host*, const s4u::Host*>, Way> ways_;
  std::multimap<std::tuple<const s4u::Host*, const s4u::Host*, double>, Sent> sent_;
  std::unordered_map<const s4u::Link*, LinkState> links_;
  Noise noise_;
};

}  // namespace smpitune
