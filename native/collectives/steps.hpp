// What a run's tables make of a collective: its algorithm, and the steps that the transport times.
#pragma once

#include "../model/transport.hpp"
#include "shape.hpp"

namespace smpitune::collectives {

inline Chooser chooser_for(const Tables& tables, const Layout& layout, bool is_predefined) {
  return [&tables, &layout, is_predefined](Kind kind, int ranks, double bytes, bool is_grouped) -> const std::string& {
    static const std::string FOR_REDUCE = "binomial";
    static const std::string FOR_ALLREDUCE = "doubling";
    const Collective& own = tables.collectives.at(NAMES[kind]);
    const std::string& name = own.algorithm(ranks, bytes, is_grouped && (layout.is_balanced || !own.needs_balance));
    if (is_predefined || !own.needs_predefined || name != "rabenseifner") return name;
    return kind == REDUCE ? FOR_REDUCE : FOR_ALLREDUCE;
  };
}

// Beside the messages, it charges for the arithmetic and for the copy of a rank's own block.
inline std::vector<Step> steps_of(const Schedule& schedule, const Tables& tables) {
  std::vector<Step> steps;
  for (const Action& action : schedule.actions) {
    if (action.verb == Action::SEND) {
      steps.push_back(
          {action.is_isend ? Step::ISEND : Step::SEND, action.peer, static_cast<double>(action.from.length)});
    } else if (action.verb == Action::RECEIVE || action.verb == Action::WAIT) {
      steps.push_back({action.verb == Action::WAIT ? Step::WAIT : Step::RECEIVE, action.peer,
                       static_cast<double>(action.to.length)});
    } else if (action.verb != Action::COPY) {
      const Curve& cost = action.verb == Action::SUM ? tables.sum : tables.times.at("self").one_way;
      const double seconds = Messages::payable(rules::beyond_call(cost, static_cast<double>(action.to.length)));
      if (seconds > 0) steps.push_back({Step::WORK, 0, seconds});
    }
  }
  steps.shrink_to_fit();
  return steps;
}

// What Alltoallv's ratio at size 0 multiplies, as in src/check/collectives/measured.ts.
constexpr double EMPTY_BLOCK_SECONDS = 1e-8;

// The size is that of a block that is not empty where each rank has one, and otherwise that of the vector.
inline void fit_to_measurements(Part& part, const Shape& shape, const Layout& layout, const Tables& tables) {
  const auto sent = static_cast<double>(length_of(shape.sent));
  const auto received = static_cast<double>(length_of(shape.received));
  part.footprint = sent + received;
  const auto& measured = tables.collectives.at(NAMES[shape.kind]).measured;
  if (measured.empty()) return;
  const auto empty_in = [](const Data& blocks) {
    return static_cast<double>(
        std::count_if(blocks.begin(), blocks.end(), [](const Span& one) { return one.length == 0; }));
  };
  const auto mean = [&](double bytes, const Data& blocks) {
    return bytes > 0 ? bytes / (static_cast<double>(blocks.size()) - empty_in(blocks)) : 0;
  };
  const double size = shape.kind >= REDUCE ? sent : std::max(mean(sent, shape.sent), mean(received, shape.received));
  const int hosts = static_cast<int>(layout.hosts.size());
  const int per_host = (shape.ranks + hosts - 1) / hosts;
  part.scales_network =
      std::any_of(measured.begin(), measured.end(), [](const auto& some) { return some.second.rbegin()->first > 1; });
  part.scale = rules::as_measured(measured, hosts, per_host, size);
  if (shape.kind != ALLTOALLV) return;
  // Some MPIs spend as long on an empty block as on a short one, and others only look at its count.
  const double each = EMPTY_BLOCK_SECONDS * rules::as_measured(measured, hosts, per_host, 0);
  part.steps.push_back({Step::WORK, 0, each * empty_in(shape.sent) / part.scale});
}

}  // namespace smpitune::collectives
