// SimGrid's settings: which the user has chosen, and which the platform sets.
#pragma once

#include <set>

#include "ranks.hpp"

namespace smpitune {

using Names = std::set<std::string>;

inline std::string text_of(const std::string& name) { return simgrid::config::get_value<std::string>(name); }

inline void set_unless_given(const std::string& name, const std::string& value) {
  if (simgrid::config::is_default(name.c_str())) s4u::Engine::set_config(name + ":" + value);
}

// Before any XML is loaded: the collectives for which no flag has chosen an algorithm.
inline Names unchosen_collectives(const Tables& tables) {
  Names names;
  for (const auto& [name, collective] : tables.collectives) {
    if (collective.algorithms[0].empty()) continue;
    if (collective.selector.empty() || simgrid::config::is_default(("smpi/" + name).c_str())) names.insert(name);
  }
  return names;
}

// Of those, the ones that no edit has chosen one for either. One selector for all wins over those that we wrote for
// each.
inline Names own_collectives(const Tables& tables, const Names& unchosen) {
  Names names;
  for (const std::string& name : unchosen) {
    const std::string& written = tables.collectives.at(name).selector;
    const std::string set = written.empty() ? "" : text_of("smpi/" + name);
    if (!set.empty() && set != written) continue;
    if (simgrid::config::is_default("smpi/coll-selector"))
      names.insert(name);
    else if (!set.empty())
      s4u::Engine::set_config("smpi/" + name + ":" + text_of("smpi/coll-selector"));
  }
  return names;
}

inline void set_settings(const Tables& tables, const s4u::Host* node) {
  for (const auto& [name, value] : tables.settings) set_unless_given(name, value);
  if (simgrid::config::is_default("smpi/coll-selector")) {
    for (const auto& [name, value] : tables.selectors) set_unless_given(name, value);
  }
  if (tables.host_speed_ratio > 0) {
    set_unless_given("smpi/host-speed",
                     std::to_string(std::llround(node->get_speed() * tables.host_speed_ratio)) + "f");
  }
}

// Before any XML is loaded. A flag holds for every call and route.
inline bool is_threshold_given() { return !simgrid::config::is_default("smpi/send-is-detached-thresh"); }

inline void price_polls(const Tables& tables) {
  s4u::Actor::on_creation_cb([&tables](const s4u::Actor& actor) {
    static const s4u::Host* first = nullptr;
    static bool is_one_host = true;
    if (actor.get_host() == nullptr || !is_one_host) return;
    if (first == nullptr) first = actor.get_host();
    is_one_host = actor.get_host() == first;
    for (const auto& [name, seconds] : tables.polls) {
      const double set = simgrid::config::get_value<double>(name), price = rules::poll_price(seconds, set, is_one_host);
      if (price != set) simgrid::config::set_value(name.c_str(), price);
    }
  });
}

}  // namespace smpitune
