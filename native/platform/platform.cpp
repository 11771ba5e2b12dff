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

#include <simgrid/s4u/NetZone.hpp>
#include <simgrid/version.h>
#if SIMGRID_VERSION < 33400
#include <simgrid/kernel/resource/NetworkModelIntf.hpp>
#endif

#include "guards.hpp"
#include "hosts.hpp"
#include "messages.hpp"

namespace smpitune {

// An exported source has its tables here. A library that smpitune built has them at the end of its own file.
static const char* const EXPORTED_TABLES = nullptr;

static std::string own_path() {
  Dl_info library;
  dladdr(reinterpret_cast<void*>(own_path), &library);
  return library.dli_fname;
}

static const Tables& own_tables() {
  static const Tables* const tables = [] {
    if (const char* const text = EXPORTED_TABLES) return new Tables(read_tables(text));
    const std::string file = read_file(own_path()).value_or("");
    const size_t mark = file.rfind(TABLES_MARK);
    return new Tables(read_tables(mark == std::string::npos ? "missing" : file.substr(mark + sizeof TABLES_MARK - 1)));
  }();
  return *tables;
}

inline void set_unless_given(const std::string& name, const std::string& value) {
  if (simgrid::config::is_default(name.c_str())) s4u::Engine::set_config(name + ":" + value);
}

inline void set_settings(const Tables& tables, const s4u::Host* node) {
  for (const auto& [name, value] : tables.settings) set_unless_given(name, value);
  if (simgrid::config::is_default("smpi/coll-selector")) {
    for (const auto& [name, value] : tables.selectors) set_unless_given(name, value);
  }
  if (tables.host_speed_ratio > 0) {
    set_unless_given("smpi/host-speed", std::to_string(std::llround(node->get_speed() * tables.host_speed_ratio)) + "f");
  }
}

// A poll looks at every network that its job has used, so it is quicker in a job on one host. An edited cost stays.
inline void price_polls(const Tables& tables) {
  s4u::Actor::on_creation_cb([&tables](const s4u::Actor& actor) {
    static const s4u::Host* first = nullptr;
    static bool is_one_host = true;
    if (actor.get_host() == nullptr || !is_one_host) return;
    if (first == nullptr) first = actor.get_host();
    is_one_host = actor.get_host() == first;
    for (const auto& [name, seconds] : tables.polls) {
      const auto [from, to] = is_one_host ? seconds : std::pair(seconds.second, seconds.first);
      if (simgrid::config::get_value<double>(name) == from) simgrid::config::set_value(name.c_str(), to);
    }
  });
}

inline void set_callbacks(const s4u::Engine& engine, Messages* messages) {
  for (const SmpiOperation operation : {SmpiOperation::SEND, SmpiOperation::ISEND, SmpiOperation::RECV}) {
    smpi_register_op_cost_callback(operation, [messages, operation](size_t bytes, s4u::Host* from, s4u::Host* to) {
      const auto size = static_cast<double>(bytes);
      return operation == SmpiOperation::RECV ? messages->receive(size, from, to)
                                              : messages->send(operation == SmpiOperation::ISEND, size, from, to);
    });
  }
  // SimGrid asks about a message's bandwidth, and at once about its latency.
  static Messages::Factors last;
  const auto bandwidth = [messages](double bytes, const s4u::Host* from, const s4u::Host* to, const Links& links, const auto&) {
    return (last = messages->carry(bytes, from, to, links)).bandwidth;
  };
  const auto latency = [](double, const s4u::Host*, const s4u::Host*, const Links&, const auto&) { return last.latency; };
#if SIMGRID_VERSION < 33400
  engine.get_netzone_root()->get_network_model()->set_lat_factor_cb(latency);
  engine.get_netzone_root()->get_network_model()->set_bw_factor_cb(bandwidth);
#else
  engine.get_netzone_root()->set_latency_factor_cb(latency);
  engine.get_netzone_root()->set_bandwidth_factor_cb(bandwidth);
#endif
}

// Gives the platform's messages the measured times: exactly between hosts `a` and `b`, or else as measured_route finds.
static void install(const s4u::Engine& engine, const char* a = nullptr, const char* b = nullptr) {
  // SimGrid unloads a platform while its signals still point into it.
  dlopen(own_path().c_str(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  xbt_assert(simgrid::config::get_value<int>("contexts/nthreads") == 1,
             "The compiled platform keeps state, and needs contexts/nthreads:1. Leave that out, or give the XML platform.");
  const Tables& tables = own_tables();
  Hosts candidates = compute_nodes(engine, tables.pair);
  if (a != nullptr && b != nullptr) candidates = {engine.host_by_name(a), engine.host_by_name(b)};
  set_settings(tables, candidates[0]);
  set_callbacks(engine, new Messages(tables, candidates));
  price_polls(tables);
  watch_computing();
  guards::install(tables);
}

}  // namespace smpitune

#ifndef SMPITUNE_MODEL_ONLY

extern "C" void load_platform(const simgrid::s4u::Engine& engine) {
  int major = 0, minor = 0, patch = 0;
  sg_version_get(&major, &minor, &patch);
  xbt_assert(major == SIMGRID_VERSION_MAJOR && minor == SIMGRID_VERSION_MINOR,
             "This platform was compiled for SimGrid %d.%d, and this is %d.%d. Run smpitune fit on its folder here.",
             SIMGRID_VERSION_MAJOR, SIMGRID_VERSION_MINOR, major, minor);
  char* const path = realpath(smpitune::own_path().c_str(), nullptr);
  const std::string file = path == nullptr ? "./" : path;
  std::free(path);
  smpitune::load_hosts(engine, smpitune::own_tables(), file.substr(0, file.rfind('/')));
  smpitune::install(engine);
}

#endif
