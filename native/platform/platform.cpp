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

#include "collectives.hpp"
#include "network.hpp"
#include "xml.hpp"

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

// What the user has not decided with a flag.
struct Unchosen {
  Names collectives = unchosen_collectives(own_tables());
  bool thresholds = !is_threshold_given();
};

static void install_model(const s4u::Engine& engine, const Hosts& candidates, std::optional<Route> measured,
                          const Unchosen& unchosen, bool is_raised) {
  // SimGrid unloads a platform while its signals still point into it. And the replayer looks for a function here.
  dlopen(own_path().c_str(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE | RTLD_GLOBAL);
  xbt_assert(
      simgrid::config::get_value<int>("contexts/nthreads") == 1,
      "The compiled platform keeps state, and needs contexts/nthreads:1. Leave that out, or give the XML platform.");
  const Tables& tables = own_tables();
  set_settings(tables, candidates[0]);
  if (!SendModes::is_possible()) internals::unserved += "thresholds ";
  const bool has_own_thresholds = unchosen.thresholds && SendModes::is_possible();
  const TimesByCall& times = *new TimesByCall(tables, has_own_thresholds);
  if (has_own_thresholds) SendModes::install(times);
  Network& network = *new Network(engine, tables, times, candidates, measured, is_raised);
  network.install(engine);
  price_polls(tables);
  watch_computing();
  keep_private_data();
  if (collectives::install(tables, network, own_collectives(tables, unchosen.collectives)))
    early_bytes = times.early_bytes();
}

// Gives the platform's messages the measured times: exactly between hosts `a` and `b`, or else as measured_partner
// finds.
[[maybe_unused]] static void install(const s4u::Engine& engine, const char* a = nullptr, const char* b = nullptr) {
  const Tables& tables = own_tables();
  const Hosts hosts = a != nullptr && b != nullptr ? Hosts{engine.host_by_name(a), engine.host_by_name(b)}
                                                   : compute_nodes(engine, tables.pair);
  install_model(engine, hosts, std::nullopt, Unchosen(), false);
}

}  // namespace smpitune

// For native/replay. The calling rank computes, and will then post messages of at most that size. Gives its own time.
extern "C" double smpitune_run_ahead(double computing_seconds, double message_bytes) {
  smpitune::Process& process = smpitune::own_process();
  if (computing_seconds > 0) {
    process.ahead_until = process.clock() + computing_seconds;
    process.compute(computing_seconds, process.ahead_until);
  }
  process.runs_ahead = message_bytes < smpitune::early_bytes;
  if (!process.runs_ahead) process.catch_up();
  return process.clock();
}

// For native/replay. Whether the calling rank's last standard send was a rendezvous, or -1 if SimGrid's threshold
// decides.
extern "C" int smpitune_last_send_waited() {
  return smpitune::SendModes::is_installed() ? smpitune::own_process().last_send_waited : -1;
}

// How many messages of collectives were timed outside SimGrid. The tests ask.
extern "C" long long smpitune_messages_timed() {
  return smpitune::collectives::conductor->network.transport().messages_timed();
}

// For native/tools/survey.c, and the replayer.
extern "C" const char* smpitune_unserved() { return smpitune::internals::unserved.c_str(); }

#ifndef SMPITUNE_MODEL_ONLY

extern "C" void load_platform(const simgrid::s4u::Engine& engine) try {
  using namespace smpitune;
  int major = 0, minor = 0, patch = 0;
  sg_version_get(&major, &minor, &patch);
  xbt_assert(major == SIMGRID_VERSION_MAJOR && minor == SIMGRID_VERSION_MINOR,
             "This platform was compiled for SimGrid %d.%d, and this is %d.%d. Run smpitune fit on its folder here.",
             SIMGRID_VERSION_MAJOR, SIMGRID_VERSION_MINOR, major, minor);
  char* const path = realpath(own_path().c_str(), nullptr);
  const std::string file = path == nullptr ? "./" : path;
  std::free(path);
  const Tables& tables = own_tables();
  const Unchosen unchosen;
  const bool is_raised = load_xml(engine, tables, file.substr(0, file.rfind('/')));
  install_model(engine, compute_nodes(engine, tables.pair), tables.home, unchosen, is_raised);
} catch (const std::exception& error) {
  std::fprintf(stderr, "smpitune: %s\n", error.what());
  std::_Exit(EXIT_FAILURE);
}

#endif
