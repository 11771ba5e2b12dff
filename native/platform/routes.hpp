// What a route gives a lone flow, and which route of a platform stands for the measured one.
#pragma once

#include <simgrid/s4u/Engine.hpp>
#include <simgrid/s4u/Host.hpp>
#include <simgrid/s4u/Link.hpp>
#include <xbt/config.hpp>

#include <cctype>
#include <cmath>
#include <cstring>

#include "../model/state.hpp"

namespace smpitune {

namespace s4u = simgrid::s4u;

using Hosts = std::vector<const s4u::Host*>;
using Links = std::vector<s4u::Link*>;

// Puts the route's links into `forward`.
inline Route route_between(const s4u::Host* from, const s4u::Host* to, Links& forward) {
  Route route = {0, INFINITY};
  Links back;
  from->route_to(to, forward, &route.latency);
  if (simgrid::config::get_value<bool>("network/crosstraffic")) to->route_to(from, back, nullptr);
  for (const s4u::Link* link : forward) {
    const auto uses = [link](const Links& links) {
      return static_cast<double>(std::count(links.begin(), links.end(), link));
    };
    const bool shared = link->get_sharing_policy() != s4u::Link::SharingPolicy::FATPIPE;
    const double load = shared ? uses(forward) + CROSS_TRAFFIC * uses(back) : 1;
    route.bytes_per_second = std::min(route.bytes_per_second, link->get_bandwidth() / load);
  }
  const double window = simgrid::config::get_value<double>("network/TCP-gamma");
  if (window > 0 && route.latency > 0) {
    route.bytes_per_second = std::min(route.bytes_per_second, window / (2 * route.latency));
  }
  return route;
}

// The largest group of hosts that are named and built alike, in the order of their numbers. As in smpitune apply.
inline Hosts compute_nodes(const s4u::Engine& engine, const PairRule& rule) {
  Hosts all, workers;
  for (const s4u::Host* host : engine.get_all_hosts()) all.push_back(host);
  xbt_assert(!all.empty(), "Call smpitune::install after the hosts are created.");
  std::sort(all.begin(), all.end(), [](const s4u::Host* a, const s4u::Host* b) {
    return std::pair(a->get_name().size(), a->get_name()) < std::pair(b->get_name().size(), b->get_name());
  });
  std::copy_if(all.begin(), all.end(), std::back_inserter(workers), [&rule](const s4u::Host* host) {
    const auto is_in_name = [host](const std::string& word) {
      return strcasestr(host->get_cname(), word.c_str()) != nullptr;
    };
    return std::none_of(rule.service_words.begin(), rule.service_words.end(), is_in_name);
  });
  if (workers.size() < 2) workers = all;

  for (const bool by_build : {true, false}) {
    std::map<std::string, Hosts> groups;
    const Hosts* largest = nullptr;
    for (const s4u::Host* host : workers) {
      std::string kind = host->get_name();
      kind.erase(std::remove_if(kind.begin(), kind.end(), [](unsigned char c) { return std::isdigit(c); }), kind.end());
      if (by_build) kind += " " + std::to_string(host->get_core_count()) + " " + std::to_string(host->get_speed());
      Hosts& group = groups[kind];
      group.push_back(host);
      if (largest == nullptr || group.size() > largest->size()) largest = &group;
    }
    if (largest->size() > 1) return *largest;
  }
  return workers;
}

// The other end of the first node's route that stands for the measured one: the next node, or for a far pair the first
// of the second half. If that route is unlike the measured rate, the first that is most like it.
inline const s4u::Host* measured_partner(const Hosts& nodes, const PairRule& rule) {
  const auto unlikeness = [&](const s4u::Host* other) {
    Links links;
    return std::abs(std::log(route_between(nodes[0], other, links).bytes_per_second / rule.bytes_per_second));
  };
  const s4u::Host* best = nodes[std::min(nodes.size() - 1, rule.far ? (nodes.size() + 1) / 2 : 1)];
  if (unlikeness(best) <= std::log(rule.like_rate_factor)) return best;
  for (size_t node = 1; node < nodes.size(); node++) {
    if (unlikeness(nodes[node]) < unlikeness(best)) best = nodes[node];
  }
  return best;
}

}  // namespace smpitune
