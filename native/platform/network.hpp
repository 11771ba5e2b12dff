// Answers SimGrid's callbacks from the model.
#pragma once

#include <simgrid/version.h>
#include <smpi/smpi.h>
#include <simgrid/kernel/Timer.hpp>
#include <simgrid/s4u/Comm.hpp>
#include <simgrid/s4u/NetZone.hpp>
#if SIMGRID_VERSION < 33400
#include <simgrid/kernel/resource/NetworkModelIntf.hpp>
#endif

#include <cstdio>
#include <cstdlib>
#include <unordered_set>

#include "../model/transport.hpp"
#include "thresholds.hpp"

namespace smpitune {

// SimGrid adds this to every message on the wire.
constexpr double ENVELOPE_BYTES = 16;

// For a part of a trip that is to take no time. A flow with no latency at all has another weight, and others starve it.
constexpr double INSTANT_SECONDS = 1e-13;

// Any size would do, since the factors give it its time.
constexpr uint64_t BALLAST_BYTES = 1 << 20;

using simgrid::kernel::timer::Timer;

class Network {
 public:
  // Without a `measured` route, it is that of two of the candidates.
  // With `is_raised`, the user has made the hosts' links quicker, and is told if that has no effect.
  Network(const s4u::Engine& engine, const Tables& tables, const TimesByCall& times, Hosts candidates,
          std::optional<Route> measured, bool is_raised)
      : tables_(tables),
        times_(times),
        candidates_(std::move(candidates)),
        is_raised_(is_raised),
        messages_(tables.turns, tables.node, seed()),
        measured_(measured) {
    // No factor makes a delay from a latency of 0, so such a link gets the least that SimGrid accepts.
    for (s4u::Link* link : engine.get_all_links()) {
      if (link->get_latency() > 0 || link->get_sharing_policy() == s4u::Link::SharingPolicy::WIFI) continue;
      padded_.insert(link->set_latency(PRECISION_SECONDS));
    }
  }

  void install(const s4u::Engine& engine) {
    // The measured route is that of the platform as it was loaded, whatever is done to its links later.
    s4u::Engine::on_time_advance_cb([this](double) {
      if (candidates_.size() > 1) reference_between();
    });
    for (const SmpiOperation operation : {SmpiOperation::SEND, SmpiOperation::ISEND, SmpiOperation::RECV}) {
      smpi_register_op_cost_callback(operation, [this, operation](size_t bytes, s4u::Host* from, s4u::Host* to) {
        return call(operation, static_cast<double>(bytes), from, to);
      });
    }
    transport_.on_meeting = [this](Direction& direction, double seconds, double start) {
      add_ballast(static_cast<Path&>(direction), seconds, start);
    };
    // SimGrid asks about a message's bandwidth, and at once about its latency.
    const auto bandwidth = [this](double bytes, const s4u::Host* from, const s4u::Host* to, const auto&, const auto&) {
      return match(bytes, from, to);
    };
    const auto latency = [this](double, const s4u::Host*, const s4u::Host*, const auto&, const auto&) {
      return latency_factor_;
    };
#if SIMGRID_VERSION < 33400
    engine.get_netzone_root()->get_network_model()->set_lat_factor_cb(latency);
    engine.get_netzone_root()->get_network_model()->set_bw_factor_cb(bandwidth);
#else
    engine.get_netzone_root()->set_latency_factor_cb(latency);
    engine.get_netzone_root()->set_bandwidth_factor_cb(bandwidth);
#endif
  }

  Passage passage(const Process& from, const Process& to, bool is_isend, bool fans_out) {
    const double contention =
        from.host == to.host ? 0 : rules::under_contention(tables_.contention, all_ranks, fans_out);
    return {&times_.on(from.host, to.host, is_isend), &path_of(from.host, to.host), contention};
  }

  // What a rank does now reaches no other sooner, on the measured links.
  double shortest_trip() const {
    const double between = times_.between().one_way(0);
    return ranks_on(candidates_[0]) > 1 ? std::min(between, times_.within().one_way(0)) : between;
  }

  Transport& transport() { return transport_; }

 private:
  using Ends = std::pair<const s4u::Host*, const s4u::Host*>;

  struct HashOfEnds {
    size_t operator()(const Ends& ends) const {
      const std::hash<const s4u::Host*> hash;
      return 1000003 * hash(ends.first) + hash(ends.second);
    }
  };

  struct Path : Direction {
    Ends ends;
    double padded_latency = -1;  // as SimGrid has it; negative until the route is looked up
    double ballast_seconds = 0;  // of the collectives' flows, which SimGrid's have yet to feel
    double ballast_from = 0;
  };

  static std::string seed() {
    const char* const given = std::getenv("SMPITUNE_SEED");
    return given != nullptr && *given != '\0' ? given : "1";
  }

  double call(SmpiOperation operation, double size, const s4u::Host* from, const s4u::Host* to) {
    // SimGrid names no sender that had ended before its message was asked for.
    if (from == nullptr) from = last_matched_.at(to);
    Process& process = own_process();
    Direction& direction = path_of(from, to);
    const bool receives = operation == SmpiOperation::RECV;
    if (process.is_notifying) {
      if (!receives)
        direction.unmatched.emplace(std::pair(0.0, now()), Message{nullptr, nullptr, 0, 1, 0, now(), Trip{}});
      return 0;
    }
    const bool is_isend = operation == SmpiOperation::ISEND;
    const Times& times = times_.on(from, to, is_isend);
    double start = process.clock();
    if (!receives && from != to) start += rules::under_contention(tables_.contention, all_ranks, false);
    const double seconds = receives ? Messages::receive(times, process, direction, size, start)
                                    : messages_.send(times, process, direction, size, is_isend, start);
    if (!receives || !process.runs_ahead) return process.pay(start - now() + seconds);
    process.ahead_until = start + seconds;
    return 0;
  }

  // Gives what SimGrid is to multiply the route's bandwidth by, and keeps the same for its latency.
  double match(double bytes, const s4u::Host* from, const s4u::Host* to) {
    Path& path = path_of(from, to);
    Trip trip = ballast_ ? *ballast_ : trip_of(path, std::max(0.0, bytes - ENVELOPE_BYTES));
    // A link that came after install, or a wireless one, may still have no latency.
    if (path.padded_latency == 0) trip.transfer += trip.delay;
    latency_factor_ = path.padded_latency > 0 ? std::max(INSTANT_SECONDS, trip.delay) / path.padded_latency : 1;
    const double rate = std::isfinite(path.route.bytes_per_second) ? path.route.bytes_per_second : 1;
    return std::max(1.0, bytes) / (std::max(INSTANT_SECONDS, trip.transfer) * rate);
  }

  Trip trip_of(Path& path, double size) {
    const auto [from, to] = path.ends;
    last_matched_[to] = from;
    const bool may_be_posting = woken_on(to) > (from == to);
    Trip trip = messages_.match(times_.on(from, to, false), path, size, may_be_posting, now());
    if (trip.transfer > 0) trip.delay += transport_.add_simgrids_flow(path, trip, now());
    return trip;
  }

  // SimGrid's flows feel those of collectives as a flow that carries nothing. One at a time stands for all on a route.
  void add_ballast(Path& path, double seconds, double start) {
    const bool is_due = path.ballast_seconds > 0;
    path.ballast_seconds += seconds;
    if (is_due) return;
    Timer::set(std::max({now(), start, path.ballast_from}), [this, &path] {
      ballast_ = Trip{0, path.ballast_seconds};
      path.ballast_from = now() + path.ballast_seconds;
      path.ballast_seconds = 0;
      const auto [from, to] = path.ends;
      s4u::Comm::sendto_init(const_cast<s4u::Host*>(from), const_cast<s4u::Host*>(to))
          ->set_payload_size(BALLAST_BYTES)
          ->detach();
      ballast_.reset();
    });
  }

  // Routes are looked up late, because they exist only in a finished platform.
  Path& path_of(const s4u::Host* from, const s4u::Host* to) {
    Path& path = paths_[{from, to}];
    if (path.padded_latency >= 0) return path;
    path.ends = {from, to};
    Links links;
    path.route = route_between(from, to, links);
    path.padded_latency = path.route.latency;
    path.route.latency = unpadded(path.route.latency, links);
    path.back = &paths_[{to, from}];
    path.node = &node_of(from);
    path.reference = from == to ? times_.within().reference.value_or(path.route) : reference_between();
    if (from == to) return path;
    for (const s4u::Link* link : links) {
      if (link->get_sharing_policy() == s4u::Link::SharingPolicy::FATPIPE) continue;
      const double rate = link->get_bandwidth();
      path.shared_links.push_back(&shared_links_.try_emplace(link, rate).first->second);
      // Only flows meet a limiter.
      if (link->get_name().find("_limiter") != std::string::npos) continue;
      path.queues.push_back(&queues_.try_emplace(link, rate).first->second);
    }
    if (is_raised_) report_bottleneck(path.route, links);
    return path;
  }

  double unpadded(double latency, const Links& links) const {
    for (const s4u::Link* link : links) latency -= PRECISION_SECONDS * static_cast<double>(padded_.count(link));
    return latency > INSTANT_SECONDS ? latency : 0;
  }

  const Route& reference_between() {
    if (times_.between().reference) return *times_.between().reference;
    if (!measured_) {
      Links links;
      measured_ = route_between(candidates_[0], measured_partner(candidates_, tables_.pair), links);
      measured_->latency = unpadded(measured_->latency, links);
    }
    return *measured_;
  }

  void report_bottleneck(const Route& route, const Links& links) {
    const auto is_slower = [](const s4u::Link* a, const s4u::Link* b) {
      return a->get_bandwidth() < b->get_bandwidth();
    };
    const auto is_of_host = [](const s4u::Link* link) { return link->get_name().find("_UP") != std::string::npos; };
    const auto own = std::find_if(links.begin(), links.end(), is_of_host);
    if (own == links.end() || route.bytes_per_second > (*own)->get_bandwidth() / (1 + 2 * CROSS_TRAFFIC)) return;
    const s4u::Link* const slowest = *std::min_element(links.begin(), links.end(), is_slower);
    const bool is_link = slowest->get_bandwidth() < (1 + 2 * CROSS_TRAFFIC) * route.bytes_per_second;
    std::fprintf(stderr, "smpitune: bw was raised, but %s holds messages to %g B/s. Raise that too.\n",
                 is_link ? ("the link " + slowest->get_name()).c_str() : "network/TCP-gamma", route.bytes_per_second);
    is_raised_ = false;
  }

  const Tables& tables_;
  const TimesByCall& times_;
  const Hosts candidates_;
  bool is_raised_;
  Messages messages_;
  Transport transport_{messages_};

  double latency_factor_ = 1;
  std::optional<Route> measured_;
  std::unordered_set<const s4u::Link*> padded_;
  std::optional<Trip> ballast_;  // while SimGrid starts it
  std::unordered_map<Ends, Path, HashOfEnds> paths_;
  std::unordered_map<const s4u::Link*, SharedLink> shared_links_;
  std::unordered_map<const s4u::Link*, Queue> queues_;
  std::unordered_map<const s4u::Host*, const s4u::Host*> last_matched_;  // the sender, by the receiver
};

}  // namespace smpitune
