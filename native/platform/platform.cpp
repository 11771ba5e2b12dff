// A SimGrid platform with the message times that smpitune measured. For SimGrid 3.32 and 4.
//
//   c++ -std=c++17 -shared -fPIC platform.cpp -lsimgrid -o platform.so
//   smpirun -platform ./platform.so -hostfile HOSTFILE ./program
//
// With noise, SMPITUNE_SEED=N in the environment gives another draw. A --cfg flag wins over a setting in here.
//
// To put these times on a C++ platform of your own, start its source with
//
//   #define SMPITUNE_MODEL_ONLY
//   #include "platform.cpp"
//
// and end its load_platform with smpitune::install(engine). Two nodes that lie as the measured pair did then have its
// times, and other routes differ as their links do. smpitune::install(engine, "a", "b") names the two.

#include <simgrid/s4u.hpp>
#include <simgrid/version.h>
#include <smpi/smpi.h>
#include <xbt/config.hpp>
#if SIMGRID_VERSION < 33400
#include <simgrid/kernel/resource/NetworkModelIntf.hpp>
#endif

#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace smpitune {

namespace s4u = simgrid::s4u;

// seconds + seconds_per_byte * size, for the sizes above `above`. The first line also serves 0.
struct Line {
  double above;
  double seconds;
  double seconds_per_byte;
};

// Measured over fitted time, for the sizes above `above`. Each ratio is as likely as the next.
struct Spread {
  double above;
  std::vector<double> ratios;
};

struct Times {
  std::vector<Line> send, isend, recv;
  std::vector<Line> latency, transfer;  // by the size with its envelope
  std::vector<Spread> spread;           // empty without noise
  double persistence;                   // the chance that a draw also serves the next message
};

// What finds the measured pair among a platform's hosts.
struct PairRule {
  bool far;  // it spanned the halves of the hosts
  double bytes_per_second;
  double like_rate_factor;
  std::vector<const char*> service_words;
};

struct Tables {
  std::vector<std::pair<const char*, const char*>> settings;
  std::vector<std::pair<const char*, const char*>> selectors;
  double host_speed_ratio;  // of the machine that simulates to the nodes
  PairRule pair;
  Times between_hosts;
  Times within_host;  // empty if it was not measured
  const char* xml;    // the hosts and links
};

// Begin of the tables.
inline const Tables TABLES = {};
// End of the tables.

// SimGrid adds this to every message.
constexpr double ENVELOPE_BYTES = 16;

// Acknowledgements put this share of a flow's rate on the links of the way back.
constexpr double CROSS_TRAFFIC = 0.05;

template <class Entry>
const Entry& entry_for(const std::vector<Entry>& table, double size) {
  const auto end = std::partition_point(table.begin(), table.end(), [size](const Entry& e) { return e.above < size; });
  return end == table.begin() ? *end : *std::prev(end);
}

inline double time_of(const std::vector<Line>& table, double size) {
  const Line& line = entry_for(table, size);
  return line.seconds + line.seconds_per_byte * size;
}

// What a lone flow gets.
struct Route {
  double latency = 0;
  double bytes_per_second = INFINITY;
};

inline Route route_between(const s4u::Host* from, const s4u::Host* to) {
  Route route;
  std::vector<s4u::Link*> forward, back;
  from->route_to(to, forward, &route.latency);
  if (simgrid::config::get_value<bool>("network/crosstraffic")) to->route_to(from, back, nullptr);
  for (const s4u::Link* link : forward) {
    const auto uses = [link](const auto& links) { return static_cast<double>(std::count(links.begin(), links.end(), link)); };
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
inline std::vector<const s4u::Host*> compute_nodes(const s4u::Engine& engine) {
  using Hosts = std::vector<const s4u::Host*>;
  Hosts all, workers;
  for (const s4u::Host* host : engine.get_all_hosts()) all.push_back(host);
  xbt_assert(!all.empty(), "Call smpitune::install after the hosts are created.");
  std::sort(all.begin(), all.end(), [](const s4u::Host* a, const s4u::Host* b) {
    return std::pair(a->get_name().size(), a->get_name()) < std::pair(b->get_name().size(), b->get_name());
  });
  std::copy_if(all.begin(), all.end(), std::back_inserter(workers), [](const s4u::Host* host) {
    const auto is_in_name = [host](const char* word) { return strcasestr(host->get_cname(), word) != nullptr; };
    return std::none_of(TABLES.pair.service_words.begin(), TABLES.pair.service_words.end(), is_in_name);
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

// From the first node to the next, or for a far pair to the second half. If that is unlike the measured rate, the first
// route that is most like it.
inline Route measured_route(const std::vector<const s4u::Host*>& nodes) {
  const auto unlikeness = [](const Route& some) { return std::abs(std::log(some.bytes_per_second / TABLES.pair.bytes_per_second)); };
  Route best = route_between(nodes[0], nodes[std::min(nodes.size() - 1, TABLES.pair.far ? (nodes.size() + 1) / 2 : 1)]);
  if (unlikeness(best) <= std::log(TABLES.pair.like_rate_factor)) return best;
  for (size_t node = 1; node < nodes.size(); node++) {
    const Route route = route_between(nodes[0], nodes[node]);
    if (unlikeness(route) < unlikeness(best)) best = route;
  }
  return best;
}

// Each pair of hosts has a place in the spread. A new message may move it, but the reply to one does not: what was
// measured is the spread of whole round trips.
class Noise {
 public:
  Noise() {
    const char* const given = std::getenv("SMPITUNE_SEED");
    const std::string seed = given != nullptr && *given != '\0' ? given : "1";
    std::seed_seq sequence(seed.begin(), seed.end());
    random_.seed(sequence);
  }

  // In the order in which SimGrid asks about a message. It asks twice about the wire, and about a blocking one only that.
  enum class Part { SENDER, WIRE, RECEIVER };

  double ratio(const Times& times, Part part, double size, const s4u::Host* from, const s4u::Host* to) {
    if (times.spread.empty()) return 1;
    Pair& pair = pairs_[std::minmax(from, to, std::less<>())];
    const bool opens_wire = part == Part::WIRE && (pair.on_wire = !pair.on_wire);
    if (part == Part::SENDER || (opens_wire && !pair.announced)) begin_message(pair, times.persistence, size, from, to);
    if (part != Part::RECEIVER) pair.announced = part == Part::SENDER;
    const std::vector<double>& ratios = entry_for(times.spread, size).ratios;
    return ratios[static_cast<size_t>(std::max(0.0, pair.place) * static_cast<double>(ratios.size()))];
  }

 private:
  struct Pair {
    double place = -1;  // from 0 to below 1, once it is drawn
    const s4u::Host* replier = nullptr;
    double reply_size = 0;
    bool announced = false;
    bool on_wire = false;
  };

  void begin_message(Pair& pair, double persistence, double size, const s4u::Host* from, const s4u::Host* to) {
    const bool is_reply = pair.replier == from && pair.reply_size == size;
    pair.replier = is_reply ? nullptr : to;
    pair.reply_size = size;
    if (!is_reply && (pair.place < 0 || uniform() >= persistence)) pair.place = uniform();
  }

  // The standard fixes what the generator gives, but not what its distributions make of that.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  std::mt19937_64 random_;
  std::map<std::pair<const s4u::Host*, const s4u::Host*>, Pair> pairs_;
};

// Turns the tables' times into SimGrid's costs and factors.
class Model {
 public:
  explicit Model(std::vector<const s4u::Host*> candidates) : candidates_(std::move(candidates)) {}

  double overhead(SmpiOperation operation, double size, const s4u::Host* from, const s4u::Host* to) {
    const Times& times = times_between(from, to);
    const bool receives = operation == SmpiOperation::RECV;
    const auto& table = receives ? times.recv : operation == SmpiOperation::SEND ? times.send : times.isend;
    const Noise::Part part = receives ? Noise::Part::RECEIVER : Noise::Part::SENDER;
    return time_of(table, size) * noise_.ratio(times, part, size, from, to);
  }

  double latency_factor(double size, const s4u::Host* from, const s4u::Host* to) {
    const Times& times = times_between(from, to);
    const double seconds = time_of(times.latency, size) * wire_noise(times, size, from, to);
    const double latency = reference(from, to).latency;
    return latency > 0 ? seconds / latency : 1;
  }

  // No factor makes a latency from 0, so on such a route the transfer takes that time too.
  double bandwidth_factor(double size, const s4u::Host* from, const s4u::Host* to) {
    const Times& times = times_between(from, to);
    const Route& route = reference(from, to);
    const double seconds = time_of(times.transfer, size) + (route.latency > 0 ? 0 : time_of(times.latency, size));
    const double noisy = seconds * wire_noise(times, size, from, to);
    return noisy > 0 && size > 0 ? size / (noisy * route.bytes_per_second) : 1;
  }

 private:
  static bool is_within_host(const s4u::Host* from, const s4u::Host* to) {
    return from == to && !TABLES.within_host.transfer.empty();
  }

  static const Times& times_between(const s4u::Host* from, const s4u::Host* to) {
    return is_within_host(from, to) ? TABLES.within_host : TABLES.between_hosts;
  }

  double wire_noise(const Times& times, double size, const s4u::Host* from, const s4u::Host* to) {
    return noise_.ratio(times, Noise::Part::WIRE, size - ENVELOPE_BYTES, from, to);
  }

  // The route that the factors are relative to. It is looked up late, because routes exist only in a finished platform.
  const Route& reference(const s4u::Host* from, const s4u::Host* to) {
    const s4u::Host* const host = is_within_host(from, to) ? from : nullptr;
    const auto [found, is_new] = references_.try_emplace(host);
    if (is_new) found->second = host != nullptr ? route_between(host, host) : measured_route(candidates_);
    return found->second;
  }

  std::vector<const s4u::Host*> candidates_;
  std::unordered_map<const s4u::Host*, Route> references_;
  Noise noise_;
};

inline void set_unless_given(const std::string& name, const std::string& value) {
  if (simgrid::config::is_default(name.c_str())) s4u::Engine::set_config(name + ":" + value);
}

// Gives the platform's messages the measured times: exactly between hosts `a` and `b`, or else as measured_route finds.
inline void install(const s4u::Engine& engine, const char* a = nullptr, const char* b = nullptr) {
  auto candidates = compute_nodes(engine);
  if (a != nullptr && b != nullptr) candidates = {engine.host_by_name(a), engine.host_by_name(b)};

  for (const auto& [name, value] : TABLES.settings) set_unless_given(name, value);
  if (simgrid::config::is_default("smpi/coll-selector")) {
    for (const auto& [name, value] : TABLES.selectors) set_unless_given(name, value);
  }
  set_unless_given("smpi/host-speed", std::to_string(std::llround(candidates[0]->get_speed() * TABLES.host_speed_ratio)) + "f");

  const auto model = std::make_shared<Model>(candidates);
  for (const SmpiOperation operation : {SmpiOperation::SEND, SmpiOperation::ISEND, SmpiOperation::RECV}) {
    smpi_register_op_cost_callback(operation, [model, operation](size_t size, s4u::Host* from, s4u::Host* to) {
      return model->overhead(operation, static_cast<double>(size), from, to);
    });
  }
  const auto latency = [model](double size, const s4u::Host* from, const s4u::Host* to, const auto&, const auto&) {
    return model->latency_factor(size, from, to);
  };
  const auto bandwidth = [model](double size, const s4u::Host* from, const s4u::Host* to, const auto&, const auto&) {
    return model->bandwidth_factor(size, from, to);
  };
#if SIMGRID_VERSION < 33400
  engine.get_netzone_root()->get_network_model()->set_lat_factor_cb(latency);
  engine.get_netzone_root()->get_network_model()->set_bw_factor_cb(bandwidth);
#else
  engine.get_netzone_root()->set_latency_factor_cb(latency);
  engine.get_netzone_root()->set_bandwidth_factor_cb(bandwidth);
#endif
}

}  // namespace smpitune

#ifndef SMPITUNE_MODEL_ONLY

// The calls that build hosts and links differ between versions of SimGrid, and XML does not. It is read from a file.
extern "C" void load_platform(const simgrid::s4u::Engine& engine) {
  const char* const folder = std::getenv("TMPDIR");
  std::string path = std::string(folder != nullptr && *folder != '\0' ? folder : "/tmp") + "/smpitune-XXXXXX";
  const int file = mkstemp(path.data());
  xbt_assert(file >= 0, "%s cannot be written. Set TMPDIR to a folder that can.", path.c_str());
  close(file);
  std::ofstream(path) << smpitune::TABLES.xml;
  engine.load_platform(path);
  unlink(path.c_str());
  smpitune::install(engine);
}

#endif
