// What the ranks of a communicator share: where they are, and the collectives that some of them have entered.
#pragma once

#include "../collectives/composed.hpp"
#include "../model/transport.hpp"
#include "contents.hpp"
#include "ranks.hpp"

namespace smpitune::collectives {

inline int size_of(MPI_Comm comm) {
  int size = 0;
  PMPI_Comm_size(comm, &size);
  return size;
}

inline int rank_in(MPI_Comm comm) {
  int rank = 0;
  PMPI_Comm_rank(comm, &rank);
  return rank;
}

// One call of a collective, as all its ranks make it.
struct Operation {
  explicit Operation(int ranks) : contents(ranks) {}

  Channels channels;
  Contents contents;
  int entered = 0;
};

class Communicator {
 public:
  // One that is still being made has no number yet, so its ranks cannot find each other.
  static bool is_known(MPI_Comm comm) { return size_of(comm) == 1 || internals::id_of(comm) != MPI_UNDEFINED; }

  static std::shared_ptr<Communicator> of(MPI_Comm comm) {
    constexpr size_t LEAST_KEPT = 256;
    static std::map<std::pair<int, long>, std::shared_ptr<Communicator>> known;
    static size_t room = LEAST_KEPT;
    if (known.size() > room) {
      // Without a collective that lacks a rank, nothing is lost with one.
      for (auto some = known.begin(); some != known.end();)
        some = some->second->open_.empty() ? known.erase(some) : std::next(some);
      room = LEAST_KEPT + 2 * known.size();
    }
    const MPI_Group group = internals::group_of(comm);
    const int id = size_of(comm) == 1 ? MPI_UNDEFINED : internals::id_of(comm);
    std::shared_ptr<Communicator>& found = known[{id, internals::actor_in(group, 0)}];
    if (!found) found = std::make_shared<Communicator>(group, size_of(comm));
    return found;
  }

  Communicator(MPI_Group group, int ranks) : calls_(static_cast<size_t>(ranks)) {
    std::unordered_map<const s4u::Host*, int> numbers;
    for (int rank = 0; rank < ranks; rank++) {
      members.push_back(&process_of(internals::actor_in(group, rank)));
      const auto [host, is_new] = numbers.try_emplace(members.back()->host, layout.hosts.size());
      if (is_new) layout.hosts.emplace_back();
      layout.hosts[static_cast<size_t>(host->second)].push_back(rank);
      layout.host_of.push_back(host->second);
    }
    for (const std::vector<int>& some : layout.hosts) layout.is_balanced &= some.size() == layout.hosts[0].size();
  }

  // The ranks enter a communicator's collectives in one order, so they count alike.
  std::shared_ptr<Operation> enter(int rank) {
    const int ranks = static_cast<int>(members.size());
    const size_t place = calls_[static_cast<size_t>(rank)]++ - closed_;
    if (place == open_.size()) open_.push_back(std::make_shared<Operation>(ranks));
    std::shared_ptr<Operation> operation = open_[place];
    if (++operation->entered == ranks) {
      open_.pop_front();
      closed_++;
    }
    return operation;
  }

  std::vector<Process*> members;
  Layout layout;

 private:
  std::vector<size_t> calls_;  // of each rank
  std::deque<std::shared_ptr<Operation>> open_;
  size_t closed_ = 0;
};

}  // namespace smpitune::collectives
