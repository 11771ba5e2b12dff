// What one run tells the model. src/platform/compiled/tables.ts writes it: a word, and then its numbers or quoted
// texts.
#pragma once

#include <algorithm>
#include <iomanip>
#include <map>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace smpitune {

constexpr char TABLES_MARK[] = "\nsmpitune-tables 1\n";

// Straight lines through measured points. The last line goes on for ever.
class Curve {
 public:
  Curve() = default;
  explicit Curve(std::vector<std::pair<double, double>> points) : points_(std::move(points)) {}

  bool empty() const { return points_.empty(); }

  double operator()(double x) const {
    if (points_.size() < 2) return points_.empty() ? 0 : points_[0].second;
    const auto high =
        std::partition_point(points_.begin() + 1, points_.end() - 1, [x](const auto& p) { return p.first < x; });
    const auto low = high - 1;
    return std::max(0.0, low->second + (high->second - low->second) * (x - low->first) / (high->first - low->first));
  }

  friend std::istream& operator>>(std::istream& in, Curve& curve) {
    size_t count = 0;
    in >> count;
    curve.points_.resize(count);
    for (auto& [x, y] : curve.points_) in >> x >> y;
    return in;
  }

 private:
  std::vector<std::pair<double, double>> points_;
};

// What a lone flow gets.
struct Route {
  double latency;
  double bytes_per_second;
};

// Seconds by the size of a message, on one kind of route. src/platform/compiled/times.ts says where each curve comes
// from.
struct Times {
  Curve one_way, both_ways, send, isend, recv, next_recv, gap, link;
  Curve after_computing;                                // by the seconds of computing
  std::optional<Route> reference;                       // on which these times hold
  std::optional<double> eager_bytes, rendezvous_bytes;  // the thresholds; the tables lack those that are the XML's
  std::map<double, std::vector<double>> spread;  // of measured over fitted times, from each size; empty without noise
  double persistence = 0;                        // the chance that a draw also serves the next message
};

// For how long a message takes up what the ranks of a node share. Without timings of whole nodes, there is no curve.
struct NodeTimes {
  struct Memory {
    Curve message;   // by its size, while the data is in the caches
    Curve per_byte;  // by the bytes that all the ranks touch
  };
  std::map<int, Memory> memory;  // by the ranks of the node
  Curve card;                    // by the size, on the measured links
};

struct Collective {
  std::string
      selector;  // the one that the XML has from us, if SimGrid has such a setting; any other is the user's choice
  // From each number of ranks, and then from each size. The second is for ranks on several hosts, of which some share
  // one.
  std::map<int, std::map<double, std::string>> algorithms[2];
  // Measured over modelled time by the size; by the ranks on each host, and then by the hosts.
  std::map<int, std::map<int, Curve>> measured;
  bool needs_balance = false;     // on hosts with unequal numbers of ranks, the first serves, as in Open MPI 5's HAN
  bool needs_predefined = false;  // a user's operation never gets Rabenseifner's algorithm, as in MPICH

  const std::string& algorithm(int ranks, double bytes, bool is_grouped) const {
    const auto& by_size = std::prev(algorithms[is_grouped].upper_bound(std::max(2, ranks)))->second;
    return std::prev(by_size.upper_bound(bytes))->second;
  }
};

// What finds the measured pair among a platform's hosts.
struct PairRule {
  bool far = false;  // it crossed the bisection of the hosts
  double bytes_per_second = 1;
  double like_rate_factor = 1;
  std::vector<std::string> service_words;
};

// What a send to another host took longer among so many ranks than between two.
struct Contention {
  double ranks = 3, seconds = 0;
};

struct Tables {
  std::string xml;                             // the hosts and links
  std::string beside;                          // a file that wins over that text, relative to this library
  std::map<std::string, std::string> dropped;  // the XML's settings that the model replaces, with any expected value
  std::optional<std::pair<std::string, std::string>> limiter;  // the XML's, and the model's in its place
  double link_bytes_per_second = 0;                            // of the hosts, before any edit
  std::map<std::string, std::string> settings, selectors;
  double host_speed_ratio = 0;  // of the machine that simulates to the nodes
  PairRule pair;
  std::optional<Route> home;  // of the measured pair on the hosts of `xml`, where that rule would not find it
  std::map<std::string, Times>
      times;  // "between", "within" and "self"; and "between-isend" and so on, where those differ
  std::map<std::string, std::pair<double, double>> polls;  // by setting: in a job on several hosts, and on one
  double turns = 0;  // how much of a flow the other direction waits for, in a row of rendezvous
  NodeTimes node;
  Contention contention;
  Curve sum;  // a reduction's arithmetic
  std::map<std::string, Collective> collectives;
};

inline void read_times(std::istream& in, Times& times) {
  const std::map<std::string, Curve*> curves = {
      {"oneWay", &times.one_way}, {"bothWays", &times.both_ways}, {"send", &times.send},
      {"isend", &times.isend},    {"recv", &times.recv},          {"gap", &times.gap},
      {"link", &times.link},      {"nextRecv", &times.next_recv}, {"afterComputing", &times.after_computing}};
  std::string word;
  in >> word;
  if (word == "reference") {
    in >> times.reference.emplace().latency >> times.reference->bytes_per_second;
  } else if (word == "eager") {
    in >> times.eager_bytes.emplace();
  } else if (word == "rendezvous") {
    in >> times.rendezvous_bytes.emplace();
  } else if (word == "spread") {
    double from = 0;
    size_t count = 0;
    in >> times.persistence >> from >> count;
    times.spread[from].resize(count);
    for (double& ratio : times.spread[from]) in >> ratio;
  } else {
    in >> *curves.at(word);
  }
}

inline Tables read_tables(const std::string& text) {
  Tables tables;
  std::istringstream in(text);
  const auto quoted = [&in] {
    std::string some;
    in >> std::quoted(some);
    return some;
  };
  const auto number = [&in] {
    int some = 0;
    in >> some;
    return some;
  };
  for (std::string word; in >> word;) {
    if (word == "xml")
      tables.xml = quoted();
    else if (word == "beside")
      tables.beside = quoted();
    else if (word == "drop")
      in >> std::quoted(tables.dropped[quoted()]);
    else if (word == "limiter")
      tables.limiter = {quoted(), quoted()};
    else if (word == "links")
      in >> tables.link_bytes_per_second;
    else if (word == "setting")
      in >> std::quoted(tables.settings[quoted()]);
    else if (word == "selector")
      in >> std::quoted(tables.selectors[quoted()]);
    else if (word == "speed")
      in >> tables.host_speed_ratio;
    else if (word == "pair")
      in >> tables.pair.far >> tables.pair.bytes_per_second >> tables.pair.like_rate_factor;
    else if (word == "home")
      in >> tables.home.emplace().latency >> tables.home->bytes_per_second;
    else if (word == "service")
      tables.pair.service_words.push_back(quoted());
    else if (word == "times")
      read_times(in, tables.times[quoted()]);
    else if (word == "poll") {
      auto& [far, near] = tables.polls[quoted()];
      in >> far >> near;
    } else if (word == "turns")
      in >> tables.turns;
    else if (word == "crowd")
      in >> tables.contention.ranks >> tables.contention.seconds;
    else if (word == "card")
      in >> tables.node.card;
    else if (word == "memory") {
      NodeTimes::Memory& memory = tables.node.memory[number()];
      in >> memory.message >> memory.per_byte;
    } else if (word == "measured") {
      Collective& collective = tables.collectives[quoted()];
      std::map<int, Curve>& by_hosts = collective.measured[number()];
      Curve& ratios = by_hosts[number()];
      in >> ratios;
    } else if (word == "sum")
      in >> tables.sum;
    else if (word == "balanced")
      tables.collectives[quoted()].needs_balance = true;
    else if (word == "predefined")
      tables.collectives[quoted()].needs_predefined = true;
    else if (word == "guard")
      in >> std::quoted(tables.collectives[quoted()].selector);
    else if (word == "algorithms") {
      Collective& collective = tables.collectives[quoted()];
      bool is_grouped = false;
      int ranks = 0, count = 0;
      in >> is_grouped >> ranks >> count;
      for (double bytes = 0; count-- > 0 && in >> bytes;) collective.algorithms[is_grouped][ranks][bytes] = quoted();
    } else
      in.setstate(std::ios::failbit);
    if (!in)
      throw std::runtime_error("The tables of this platform are damaged at '" + word +
                               "'. Write it again with smpitune.");
  }
  return tables;
}

}  // namespace smpitune
