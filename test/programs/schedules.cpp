// Usage: schedules KIND MOST-RANKS. Carries out every algorithm's schedules for all ranks at once, with no MPI, and prints
// "ok NAME" or "not ok NAME: why" for each. An item is one byte of a schedule. A send ends only once it is received.
#include <cstdint>
#include <cstdio>
#include <deque>
#include <random>

#include "../../native/collectives/shape.hpp"

using namespace smpitune::collectives;
using Item = uint32_t;
using Items = std::vector<Item>;

constexpr Item UNTOUCHED = 0xdeadbeef;

struct Case {
  Kind kind;
  int ranks, root, length, salt;
  bool commutes, in_place;
  Layout layout;

  int length_of(int from, int to) const {
    const bool differ = kind == GATHERV || kind == SCATTERV || kind == ALLGATHERV || kind == ALLTOALLV || kind == REDUCE_SCATTER;
    return differ ? (from * 7 + to * 3 + salt) % (length + 1) : length;
  }

  // The second composes two maps x -> a x + b.
  Item sum(Item f, Item g) const { return commutes ? f + g : (f >> 16) * (g >> 16) << 16 | (((g >> 16) * (f & 0xffff) + g) & 0xffff); }
};

static Item value(int from, int to, int index) { return static_cast<Item>(from * 7919 + to * 104729 + index) * 2654435761u | 0x10000; }

struct Rank {
  Items memory[BUFFERS], expected, given_before;
  Schedule schedule;
  size_t next = 0;
  int pending = 0;
};

static Span add_block(Items& items, Buffer buffer, int length, const std::function<Item(int)>& item, int gap) {
  items.insert(items.end(), static_cast<size_t>(gap), UNTOUCHED);
  for (int index = 0; index < length; index++) items.push_back(item(index));
  return {buffer, static_cast<Bytes>(items.size()) - length, length};
}

static Rank rank_of(const Case& one, int me, const Chooser& chooser) {
  Rank rank;
  Shape shape = {one.kind, one.ranks, me, one.root, {}, {}, 1, one.commutes};
  const Kind kind = one.kind;
  const int gap = kind == GATHERV || kind == SCATTERV || kind == ALLGATHERV || kind == ALLTOALLV ? one.salt % 2 : 0;
  const auto give = [&](int to, int length, int first = 0) {
    shape.sent.push_back(add_block(rank.memory[SEND_BUFFER], SEND_BUFFER, length, [&](int index) { return value(me, to, first + index); }, gap));
  };
  const auto take = [&](int from, int to, int length) {
    shape.received.push_back(add_block(rank.expected, RECEIVE_BUFFER, length, [&](int index) { return value(from, to, index); }, gap));
  };
  const bool is_root = me == one.root, gathers = kind == GATHER || kind == GATHERV, to_all = kind == ALLGATHER || kind == ALLGATHERV;
  const bool scatters = kind == SCATTER || kind == SCATTERV;
  int total = 0, first = 0;
  if (kind == BCAST) take(one.root, 0, one.length);
  if (gathers || to_all) give(0, one.length_of(me, 0));
  if (scatters) take(one.root, me, one.length_of(0, me));
  for (int other = 0; other < one.ranks; other++) {
    if (to_all || (gathers && is_root)) take(other, 0, one.length_of(other, 0));
    if (scatters && is_root) give(other, one.length_of(0, other));
    if (kind == ALLTOALL || kind == ALLTOALLV) give(other, one.length_of(me, other)), take(other, me, one.length_of(other, me));
    if (kind == REDUCE_SCATTER) first = other == me ? total : first, give(0, one.length_of(other, 0), total), total += one.length_of(other, 0);
  }
  if (kind >= REDUCE && kind != REDUCE_SCATTER) give(0, one.length);
  const auto reduced = [&](int index) {
    Item result = kind == EXSCAN && me == 0 ? UNTOUCHED : value(0, 0, first + index);
    for (int other = 1; other < (kind == SCAN ? me + 1 : kind == EXSCAN ? me : one.ranks); other++) result = one.sum(result, value(other, 0, first + index));
    return result;
  };
  if (kind > REDUCE || (kind == REDUCE && is_root)) shape.received = {add_block(rank.expected, RECEIVE_BUFFER, one.length_of(me, 0), reduced, 0)};

  rank.memory[RECEIVE_BUFFER] = kind == BCAST && is_root ? rank.expected : Items(rank.expected.size(), UNTOUCHED);
  if (one.in_place && (to_all || (is_root && (gathers || kind == REDUCE)))) {
    const Span own = shape.received[kind == REDUCE ? 0 : static_cast<size_t>(me)];
    std::copy_n(rank.memory[SEND_BUFFER].begin() + shape.sent[0].start, own.length, rank.memory[RECEIVE_BUFFER].begin() + own.start);
    shape.sent = {own};
  }
  rank.given_before = rank.memory[SEND_BUFFER];
  rank.schedule = schedule_of(shape, one.layout, chooser);
  for (const Buffer buffer : {KEPT, SCRATCH}) rank.memory[buffer].assign(static_cast<size_t>(rank.schedule.room[buffer]), UNTOUCHED);
  return rank;
}

static Item* items_of(Rank& rank, const Span& span) {
  if (span.start < 0 || span.start + span.length > static_cast<Bytes>(rank.memory[span.buffer].size())) throw std::runtime_error("out of bounds");
  return rank.memory[span.buffer].data() + span.start;
}

static void check(const Case& one, const Chooser& chooser) {
  std::vector<Rank> ranks;
  for (int me = 0; me < one.ranks; me++) ranks.push_back(rank_of(one, me, chooser));
  std::map<std::pair<int, int>, std::deque<Action>> posted;
  for (bool moves = true; std::exchange(moves, false);) {
    for (int me = 0; me < one.ranks; me++) {
      Rank& rank = ranks[static_cast<size_t>(me)];
      for (; rank.next < rank.schedule.actions.size(); rank.next++, moves = true) {
        const Action& action = rank.schedule.actions[rank.next];
        const bool sends = action.verb == Action::SEND;
        if (action.verb == Action::WAIT && rank.pending > 0) break;
        if (action.verb > Action::WAIT) {
          Item *const from = items_of(rank, action.from), *const to = items_of(rank, action.to);
          for (Bytes i = 0; i < action.to.length; i++) to[i] = action.verb == Action::SUM ? one.sum(from[i], to[i]) : from[i];
        }
        if (action.verb >= Action::WAIT) continue;
        std::deque<Action>& queue = posted[sends ? std::pair(me, action.peer) : std::pair(action.peer, me)];
        if (queue.empty() || queue.front().verb == action.verb) {
          queue.push_back(action), rank.pending++;
          continue;
        }
        Rank& other = ranks.at(static_cast<size_t>(action.peer));
        const Span from = (sends ? action : queue.front()).from, to = (sends ? queue.front() : action).to;
        if (from.length != to.length) throw std::runtime_error("a message has two lengths");
        std::copy_n(items_of(sends ? rank : other, from), to.length, items_of(sends ? other : rank, to));
        queue.pop_front(), other.pending--;
      }
    }
  }
  for (const Rank& rank : ranks) {
    if (rank.next < rank.schedule.actions.size() || rank.pending > 0) throw std::runtime_error("deadlock");
    if (rank.memory[RECEIVE_BUFFER] != rank.expected) throw std::runtime_error("wrong data");
    if (rank.memory[SEND_BUFFER] != rank.given_before) throw std::runtime_error("what was given has changed");
  }
}

static std::string verdict_on(const Algorithm& algorithm, const std::string& name, int most) {
  std::mt19937 random(7);
  const auto below = [&random](int limit) { return static_cast<int>(random() % static_cast<unsigned>(limit)); };
  // Where it calls another collective, that has a drawn algorithm.
  std::string others[KINDS];
  const Chooser chooser = [&](Kind kind, int, double, bool is_grouped) -> const std::string& {
    return kind != algorithm.kind || (!is_grouped && name != algorithm.name) ? others[kind] : name;
  };
  for (int turn = 0; turn < most + 120; turn++) {
    const int ranks = turn < most ? turn + 1 : 1 + turn % 12, hosts = 1 + below(ranks);
    const Kind kind = algorithm.kind;
    const bool has_root = (kind >= BCAST && kind <= SCATTERV) || kind == REDUCE, has_vector = kind == BCAST || kind == REDUCE || kind == ALLREDUCE;
    Case one = {kind, ranks, has_root ? below(ranks) : 0, turn < most ? (has_vector ? ranks : 1) + below(3) : below(has_vector ? 2 * ranks : 4),
                below(100), turn < most || kind < REDUCE || below(2), below(3) == 0, {}};
    for (int rank = 0; rank < ranks; rank++) {
      const int host = rank == 0 ? 0 : below(std::min(hosts, static_cast<int>(one.layout.hosts.size()) + 1));
      one.layout.hosts.resize(std::max(one.layout.hosts.size(), static_cast<size_t>(host) + 1));
      one.layout.hosts[static_cast<size_t>(host)].push_back(rank), one.layout.host_of.push_back(host);
    }
    int seen[KINDS] = {};
    for (const Algorithm& some : CATALOGUE) others[some.kind] = below(++seen[some.kind]) == 0 ? some.name : others[some.kind];
    try {
      check(one, chooser);
    } catch (const std::exception& error) {
      return "not ok " + name + ": " + error.what() + " on " + std::to_string(ranks) + " ranks, in turn " + std::to_string(turn);
    }
  }
  return "ok " + name;
}

int main(int, char** words) {
  for (const Algorithm& algorithm : CATALOGUE) {
    if (NAMES[algorithm.kind] != words[1]) continue;
    std::puts(verdict_on(algorithm, algorithm.name, std::atoi(words[2])).c_str());
    if (WITHIN_HOSTS.count(algorithm.kind)) std::puts(verdict_on(algorithm, std::string("two-level ") + algorithm.name, std::atoi(words[2])).c_str());
  }
}
