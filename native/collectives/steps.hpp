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

}  // namespace smpitune::collectives
