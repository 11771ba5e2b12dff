// The model's rules, each by itself and as a part of a message's time. It needs no SimGrid. Prints "ok" or "not ok" for each.
#include <cstdio>
#include <functional>

#include "../../native/model/messages.hpp"

using namespace smpitune;

namespace {

Curve line(double seconds, double per_byte = 0) { return Curve({{0, seconds}, {1, seconds + per_byte}}); }

constexpr double EAGER = 10, DETACHED = 100, RENDEZVOUS = 1000;

// Two hosts whose link takes a second for each byte. The trip takes 20 more, of which the sender's call is 4.
struct World {
  World() {
    times.one_way = line(20, 1);
    times.send = line(4), times.isend = line(3), times.recv = line(6), times.next_recv = line(2);
    times.link = line(0, 1);
    times.eager_bytes = DETACHED;
    times.rendezvous_bytes = RENDEZVOUS;
    for (Direction* direction : {&there, &back, &beside}) direction->route = direction->reference = {20, 1};
    there.node = beside.node = &node, back.node = &far_node;
    there.back = &back, back.back = &there, beside.back = &back;
  }

  Trip match(Direction& direction, double size, double now) { return messages.match(times, direction, size, true, now); }

  // Of a message whose receive was posted first, from when its call returns.
  double trip(Direction& direction, double size, double now, Rank& from) {
    const Trip rest = match(direction, size, now + messages.send(times, from, direction, size, false, now));
    return rest.delay + rest.transfer;
  }

  double receive(double now) { return Messages::receive(times, receiver, there, EAGER, now); }

  Times times;
  Rank sender, other, receiver;
  Direction there, back, beside;
  Queue link{1};
  NodeTimes shared;
  Node node, far_node;
  Messages messages{0.5, shared, "1"};
};

using Pairs = std::vector<std::pair<double, double>>;  // what came, and what should have

const std::vector<std::pair<const char*, std::function<Pairs(World&)>>> CASES = {
    {"wire_time: a lone message takes half the round trip, of which the call is a part",
     [](World& w) -> Pairs { return {{w.trip(w.there, EAGER, 0, w.sender), 30 - 4}}; }},
    {"wire_time: against a flow, a blocking message takes an exchange",
     [](World& w) -> Pairs {
       w.times.both_ways = line(500, 1);
       return {{w.match(w.there, RENDEZVOUS, 0).delay, 20}, {w.match(w.back, RENDEZVOUS, 0).delay, 500}};
     }},
    {"on_route: the filling follows the bandwidth, and the rest the latency",
     [](World& w) -> Pairs {
       w.there.route = {60, 2};
       const Trip trip = w.match(w.there, RENDEZVOUS, 0);
       return {{trip.delay, 60}, {trip.transfer, 500}};
     }},
    {"left_at_match: an eager message travels before its receive, and a detached one does not",
     [](World& w) -> Pairs {
       for (const double size : {EAGER, DETACHED}) w.messages.send(w.times, w.sender, w.there, size, false, 0);
       return {{w.match(w.there, EAGER, 14).delay, 16}, {w.match(w.there, DETACHED, 500).delay, 116}};
     }},
    {"left_at_match: a host has its own eager threshold",
     [](World& w) -> Pairs {
       w.times.eager_bytes = EAGER;
       w.messages.send(w.times, w.sender, w.there, EAGER, false, 0);
       return {{w.match(w.there, EAGER, 500).delay, 26}};
     }},
    {"wait_for_turn: a sender's messages leave a gap apart",
     [](World& w) -> Pairs {
       w.times.gap = line(50);
       return {{w.trip(w.there, EAGER, 0, w.sender), 26}, {w.trip(w.beside, EAGER, 4, w.sender), 26 + 50 - 4}};
     }},
    {"wait_for_turn: a gap that is shorter than a lone message follows the bandwidth in proportion",
     [](World& w) -> Pairs {
       w.times.gap = line(5);
       w.there.route.bytes_per_second = 0.5;
       const double first = w.trip(w.there, EAGER, 0, w.sender);
       return {{w.trip(w.there, EAGER, 0, w.sender) - first, 10}};
     }},
    {"wait_for_turn: the rendezvous of one direction leave one after the other",
     [](World& w) -> Pairs { return {{w.match(w.there, RENDEZVOUS, 0).delay, 20}, {w.match(w.there, RENDEZVOUS, 0).delay, 1020}}; }},
    {"wait_in_queues: the messages of many senders queue at a link that they share",
     [](World& w) -> Pairs {
       w.there.queues = w.beside.queues = {&w.link};
       return {{w.trip(w.there, EAGER, 0, w.sender), 26}, {w.trip(w.beside, EAGER, 0, w.other), 26 + 10}};
     }},
    {"wait_in_queues: a link that is twice as quick carries two at once",
     [](World& w) -> Pairs {
       w.link.bytes_per_second = 2;
       w.there.queues = w.beside.queues = {&w.link};
       return {{w.match(w.there, EAGER, 0).delay, 30}, {w.match(w.beside, EAGER, 0).delay, 30}, {w.match(w.beside, EAGER, 0).delay, 35}};
     }},
    {"wait_in_queues: a message that waits to leave comes to the next link late, and leaves that free until then",
     [](World& w) -> Pairs {
       Queue first(1);
       Direction own = w.there;
       own.queues = {&first}, w.there.queues = {&first, &w.link}, w.beside.queues = {&w.link};
       const auto wait_of = [](const Direction& direction, double bytes) { return rules::wait_in_queues(direction, bytes, bytes, false, 0); };
       return {{wait_of(own, 50), 0},      {wait_of(w.there, 10), 50},  {wait_of(w.beside, 30), 0},
               {wait_of(w.beside, 30), 40}, {wait_of(w.there, 10), 70}, {wait_of(w.beside, 1), 80}};
     }},
    {"is_flow: a small message shares the link only while a flow is on it",
     [](World& w) -> Pairs {
       w.there.queues = w.beside.queues = {&w.link};
       const double before = w.match(w.beside, EAGER, 0).transfer;
       w.match(w.there, RENDEZVOUS, 100);
       return {{before, 0}, {w.match(w.beside, EAGER, 200).transfer, 10}, {w.match(w.beside, EAGER, 2000).transfer, 0}};
     }},
    {"wait_for_clear_to_send: in a row of large exchanges, the directions take turns",
     [](World& w) -> Pairs {
       w.match(w.there, RENDEZVOUS, 0);
       const double first = w.match(w.back, RENDEZVOUS, 2000).delay;
       return {{first, 20}, {w.match(w.there, RENDEZVOUS, 2000).delay, 20 + 0.5 * 1020}};
     }},
    {"wait_for_clear_to_send: the row goes on with another partner",
     [](World& w) -> Pairs {
       w.match(w.beside, RENDEZVOUS, 0), w.match(w.back, RENDEZVOUS, 2000);
       return {{w.match(w.there, RENDEZVOUS, 2000).delay, 20 + 0.5 * 1020}};
     }},
    {"wait_for_clear_to_send: the data that it waits behind shares its link, but data to others alone holds up nothing",
     [](World& w) -> Pairs {
       Direction away = w.back;
       away.back = &w.beside, away.queues = w.back.queues = {&w.link};
       w.match(w.there, RENDEZVOUS, 0), w.match(away, RENDEZVOUS, 2000);
       const double behind_others = rules::wait_for_clear_to_send(w.there, 1, 2000);
       w.match(w.back, RENDEZVOUS, 2000);
       return {{behind_others, 0}, {rules::wait_for_clear_to_send(w.there, 1, 2000), 2 * 1000}};
     }},
    {"wait_for_clear_to_send: of what a host sends, only one rank's share counts, and always the opposite data",
     [](World& w) -> Pairs {
       w.back.queues = {&w.link};
       w.node.is_in_row = true, w.back.busy_until = 1000, w.link.flows_until = 4000;
       const auto wait_with = [&w](int ranks) { return w.far_node.ranks = ranks, rules::wait_for_clear_to_send(w.there, 1, 0); };
       return {{wait_with(1), 4000}, {wait_with(2), 2000}, {wait_with(8), 1000}};
     }},
    {"wait_for_clear_to_send: a small message ends the row",
     [](World& w) -> Pairs {
       w.match(w.there, RENDEZVOUS, 0), w.match(w.beside, EAGER, 0), w.match(w.back, RENDEZVOUS, 2000);
       return {{w.match(w.there, RENDEZVOUS, 2000).delay, 20}};
     }},
    {"receive_price: a receive straight after another costs less",
     [](World& w) -> Pairs {
       const double first = w.receive(0), next = w.receive(6);
       w.receiver.compute(1, 9);
       return {{first, 6}, {next, 2}, {w.receive(9), 6}};
     }},
    {"price_beyond_wait: a receive costs only what the rank has not waited already",
     [](World& w) -> Pairs { return {{w.receive(4), 2}, {w.receive(100), 0}}; }},
    {"after_computing: only the first call after computing takes longer",
     [](World& w) -> Pairs {
       w.times.after_computing = line(0, 0.5);
       w.sender.compute(10, 10), w.receiver.compute(4, 4);
       const auto send = [&w] { return w.messages.send(w.times, w.sender, w.there, EAGER, false, 10); };
       return {{send(), 4 + 5}, {send(), 4}, {w.receive(4), 6 + 2}};
     }},
    {"beyond_call: a copy or a sum costs its time without that of a call",
     [](World&) -> Pairs { return {{rules::beyond_call(line(7, 2), 100), 200}}; }},
    {"under_contention: a send takes longer the more ranks are at work, up to as many as were measured",
     [](World&) -> Pairs {
       const Contention crowd = {10, 4};
       return {{rules::under_contention(crowd, 2, false), 0}, {rules::under_contention(crowd, 6, false), 2}, {rules::under_contention(crowd, 1000, false), 4},
               {rules::under_contention(crowd, 6, true), 0}};
     }},
    {"memory_time: messages within a node take turns at its memory, and longer ones beyond the caches",
     [](World& w) -> Pairs {
       w.shared.memory[4] = {line(5), Curve({{100, 0}, {200, 2}, {400, 2}})};
       w.shared.memory[8] = {line(4), {}};
       w.node.ranks = 4;
       w.there.back = &w.there;
       const double first = w.trip(w.there, EAGER, 0, w.sender);
       const double first_turn = w.node.memory.all_until;
       const double second = w.trip(w.there, EAGER, 0, w.other);
       return {{w.node.memory.all_until - first_turn, 5},
               {second - first, 0},
               {rules::memory_time(w.shared, 4, EAGER, 1000), 2 * EAGER},
               {rules::memory_time(w.shared, 6, EAGER / 10, 0), (4 * 5 + 8 * 4) / 2.0 / 6}};
     }},
    {"card_time: two senders take turns at the card, which is faster than one of them and follows the bandwidth",
     [](World& w) -> Pairs {
       w.shared.card = line(2, 0.5);
       w.there.queues = {&w.link};
       const double first = w.trip(w.there, EAGER, 0, w.sender);
       const double second = w.trip(w.there, EAGER, 0, w.other);
       w.there.route.bytes_per_second = 0.5;
       return {{first, 30 - 4}, {second - first, 2 * 7 - 10}, {rules::card_time(w.shared, EAGER, w.there), 14}};
     }},
    {"wait_at_node: messages of one length go in order, and a short one waits for only a piece of each long one",
     [](World&) -> Pairs {
       Turns turns;
       const auto wait = [&turns](double seconds, double now) { return rules::wait_at_node(turns, seconds, seconds > 1, now); };
       return {{wait(100, 0), 0}, {wait(100, 0), 100}, {wait(1, 0), 2}, {wait(1, 0), 3}, {wait(100, 50), 152},
               {wait(10, 50), 30}, {wait(1, 1000), 0}, {wait(1, 1000), 1}};
     }},
    {"wait_for_early: rendezvous that a card carries side by side are no flows, and a later one shares the link after them",
     [](World& w) -> Pairs {
       w.shared.card = line(0, 0.4);
       w.there.queues = w.beside.queues = {&w.link};
       w.beside.node = &w.far_node;
       const Trip first = w.match(w.there, RENDEZVOUS, 0), from_other_card = w.match(w.beside, RENDEZVOUS, 0);
       const Trip third = w.match(w.there, RENDEZVOUS, 0);
       return {{first.delay, 620}, {first.transfer, 400}, {from_other_card.delay, 1020}, {from_other_card.transfer, 0},
               {third.delay, 620}, {third.transfer, 400},
               {rules::wait_for_early(w.there, 0, 1000, false, 100), 300}, {rules::wait_for_early(w.there, 0, 50, false, 100), 50}};
     }},
    {"beyond_own_pace: ranks that share a memory take the longer of one rank's time and all their turns",
     [](World& w) -> Pairs {
       w.shared.memory[4] = {line(4), {}};
       w.node.ranks = 4;
       w.there.back = &w.there;
       Rank third;
       const double first = w.trip(w.there, EAGER, 0, w.sender);
       const double second = w.trip(w.there, EAGER, 0, w.other);
       return {{second - first, 0}, {w.trip(w.there, EAGER, 0, third) - first, 3 * 4 - 10}};
     }},
    {"as_measured: the ratio of the nearest layouts holds, and fades towards a pair",
     [](World&) -> Pairs {
       const std::map<int, std::map<int, Curve>> measured = {{8, {{1, line(9)}, {4, line(4)}}}};
       const auto on = [&measured](int hosts, int per_host) { return rules::as_measured(measured, hosts, per_host, 1); };
       return {{on(1, 8), 9}, {on(2, 8), 6}, {on(64, 16), 4}, {on(1, 4), 3}, {on(1, 2), 1}, {on(4, 1), 1}};
     }},
{"poll_price: a poll is quicker in a job on one host, unless its cost was edited",
     [](World&) -> Pairs {
       const std::pair<double, double> costs = {9, 2};
       return {{rules::poll_price(costs, 9, true), 2}, {rules::poll_price(costs, 2, false), 9},
               {rules::poll_price(costs, 9, false), 9}, {rules::poll_price(costs, 5, true), 5}};
     }},
};

}  // namespace

int main() {
  for (const auto& [title, run] : CASES) {
    World world;
    std::string misses;
    for (const auto& [came, wanted] : run(world)) {
      if (std::abs(came - wanted) > 1e-6) misses += " " + std::to_string(came) + " for " + std::to_string(wanted);
    }
    std::printf("%s %s%s\n", misses.empty() ? "ok" : "not ok", title, misses.c_str());
  }
}
