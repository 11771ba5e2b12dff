// SimGrid's algorithms for a collective. They are exported but not public, so each is looked up by its name as the
// simulation starts, and the selector that is set serves for any that is missing.
#pragma once

#include <dlfcn.h>

#include "settings.hpp"

namespace smpitune {

inline std::string mangled(const std::string& name) { return std::to_string(name.size()) + name; }

template <class Function>
class Algorithms {
 public:
  // Puts the guard in the place of the collective's algorithm. Unless it is among `own`, the user has chosen that.
  void replace(const std::string& name, Function* guard, const Tables& tables, const Names& own) {
    auto* const slot = static_cast<Function**>(dlsym(RTLD_DEFAULT, ("_ZN7simgrid4smpi5colls" + mangled(name) + "E").c_str()));
    if (slot == nullptr || *slot == nullptr || *slot == guard) return;
    selected_ = std::exchange(*slot, guard);
    rules_.clear();

    Dl_info symbol;
    if (own.count(name) == 0 || dladdr(reinterpret_cast<void*>(selected_), &symbol) == 0 || symbol.dli_sname == nullptr) return;
    // All the algorithms of a collective have the same parameters, and so the same end to their names.
    const char* const parameters = std::strchr(symbol.dli_sname + std::strlen("_ZN7simgrid4smpi"), '_');
    const char* const end = parameters == nullptr ? nullptr : std::strchr(parameters, 'E');
    for (const Rule& rule : tables.guards.at(name).rules) {
      const std::string sibling = "_ZN7simgrid4smpi" + mangled(name + "__" + rule.algorithm) + (end == nullptr ? "" : end);
      if (void* const found = dlsym(RTLD_DEFAULT, sibling.c_str())) rules_.emplace_back(rule, reinterpret_cast<Function*>(found));
    }
  }

  // Every rank of a call must ask alike.
  Function* choose(int ranks, double bytes, Data data) const {
    for (const auto& [rule, algorithm] : rules_) {
      const bool serves = data == PLAIN_DATA || rule.needs == ANY_DATA || rule.needs == data;
      if (ranks >= rule.ranks && bytes >= rule.bytes && serves) return algorithm;
    }
    return selected_;
  }

 private:
  Function* selected_ = nullptr;
  std::vector<std::pair<Rule, Function*>> rules_;
};

}  // namespace smpitune
