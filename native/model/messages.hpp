// The times of messages, from the rules. The program's are sent, then matched, and last received; an MPI_Send that is a
// rendezvous is only matched. Those of a collective are composed, started and received by transport.hpp.
#pragma once

#include "noise.hpp"
#include "rules.hpp"

namespace smpitune {

class Messages {
 public:
  Messages(double turns, const NodeTimes& node, const std::string& seed) : turns_(turns), node_(node), noise_(seed) {}

  // The sender makes its call now, and the message leaves when that is over.
  Message compose(const Times& times, Rank& rank, Direction& direction, double size, bool is_isend, double now,
                  double scale = 1) {
    const double ratio = scale * noise_.draw(times, size, direction);
    const double cold = cold_start(times, rank);
    const double isend = ratio * times.isend(size);
    const double paid = is_isend ? isend : ratio * times.send(size);
    // What MPI_Send takes beyond MPI_Isend it spends waiting, and receiving meanwhile.
    rank.busy_until = now + cold + isend;
    rank.has_just_received = false;
    return {&times, &rank, size, ratio, paid, now + payable(cold + paid), std::nullopt, scale};
  }

  // The same for a message that SimGrid will match. Gives the time of the sender's call.
  double send(const Times& times, Rank& rank, Direction& direction, double size, bool is_isend, double now) {
    const Message composed = compose(times, rank, direction, size, is_isend, now);
    Message& message = direction.unmatched.emplace(std::pair(size, composed.leaves), composed)->second;
    if (message.is_eager()) eager_.emplace(message.leaves, std::pair(&message, &direction));
    return message.leaves - now;
  }

  // What is left of the trip when send and receive meet. Only the direction and the size are known of the message. It
  // is the oldest, unless `may_be_posting` says that no receive can have been posted just now: then it is one that has
  // just left.
  Trip match(const Times& times, Direction& direction, double size, bool may_be_posting, double now) {
    const double latest = now + 2 * PRECISION_SECONDS;
    start_eager(latest);
    for (const double earliest : {may_be_posting ? 0 : now - 2 * PRECISION_SECONDS, 0.0}) {
      const auto found = direction.unmatched.lower_bound({size, earliest});
      if (found == direction.unmatched.end() || found->first > std::pair(size, latest)) continue;
      const Message message = direction.unmatched.extract(found).mapped();
      if (message.trip) return rules::left_at_match(*message.trip, now - message.leaves);
      return start(message, direction, now);
    }
    return start({&times, nullptr, size, noise_.draw(times, size, direction), 0, now}, direction, now);
  }

  // The program's eager messages that have left by then enter the queues, in the order in which they left.
  void start_eager(double until) {
    while (!eager_.empty() && eager_.begin()->first <= until) {
      const auto [message, direction] = eager_.begin()->second;
      message->trip = start(*message, *direction, message->leaves);
      eager_.erase(eager_.begin());
    }
  }

  // The message's data starts to move.
  Trip start(const Message& message, Direction& direction, double now) const {
    const Times& times = *message.times;
    const bool is_rendezvous = !direction.is_local() && message.is_rendezvous();
    const bool occupies = is_rendezvous || direction.is_local();
    const bool is_opposed = occupies && direction.back->busy_until > now + PRECISION_SECONDS;
    const double filling = message.ratio * times.link(message.size);
    const double slower = direction.reference.bytes_per_second / direction.route.bytes_per_second;
    const double alone = filling * slower;
    const double on_node = message.ratio * node_time(message, direction);
    // What one rank takes longer than the card, it leaves to the others.
    const bool has_card = on_node > 0 && !direction.is_local();
    const double filling_here = has_card ? std::min(alone, on_node) : alone;
    const double load_bytes = filling_here * direction.route.bytes_per_second;
    Turns& turns = has_card ? direction.node->card : direction.node->memory;
    const double turn = on_node > 0 ? rules::wait_at_node(turns, on_node, message.is_rendezvous(), now) : 0;
    const double ahead = has_card ? std::max(turn, direction.latest(&Queue::flows_until) - now) : 0;
    const bool is_early = ahead > 0 && rules::beyond_own_pace(ahead, alone, on_node) == 0;
    const bool is_flow = !is_early && rules::is_flow(direction, is_rendezvous, now);
    Trip trip = rules::on_route(rules::wire_time(message, is_opposed), filling, direction);
    const double flowing = is_flow ? std::min(trip.transfer, filling_here) : 0;
    trip = {trip.delay + trip.transfer - flowing, flowing};

    // Before this message enters the queues, or it would wait for itself on a link that both directions share.
    const double until_clear = is_rendezvous ? rules::wait_for_clear_to_send(direction, turns_, now) : 0;
    const bool is_queued = is_flow || !is_rendezvous;
    double wait = is_queued ? rules::wait_in_queues(direction, load_bytes, filling_here, is_rendezvous, now) : 0;
    if (is_rendezvous) {
      wait = std::max({wait, rules::wait_for_turn(direction.flows_from, filling_here, now),
                       rules::wait_for_early(direction, load_bytes, alone, is_early, now)});
    }
    if (has_card) wait = rules::beyond_own_pace(wait, alone, on_node);
    // Flows share the host's own link as they would its card, and in no order that would make them meet further on.
    const bool shares_card = is_rendezvous && on_node <= alone && direction.is_first_link_slowest();
    wait = std::max({wait, shares_card ? 0 : rules::beyond_own_pace(turn, alone, on_node), until_clear});
    if (message.sender != nullptr && (!is_rendezvous || has_card)) {
      const double measured = message.ratio * times.gap(message.size);
      const double gap = measured + std::min(measured, filling) * (slower - 1);
      wait = std::max(wait, rules::wait_for_turn(message.sender->sends_from[direction.is_local()], gap, now));
    }
    trip.delay += wait;
    if (!direction.is_local()) direction.node->is_in_row = is_rendezvous;
    if (occupies) direction.busy_until = std::max(direction.busy_until, now + trip.delay + trip.transfer);
    return trip;
  }

  // The time of the receiver's call, once the message is there.
  static double receive(const Times& times, Rank& rank, const Direction& direction, double size, double now,
                        double scale = 1) {
    const double price = scale * Noise::last(times, size, direction) * rules::receive_price(times, rank, size);
    return payable(rules::price_beyond_wait(rank, cold_start(times, rank) + price, now));
  }

  static double payable(double seconds) { return seconds >= PRECISION_SECONDS ? seconds : 0; }

 private:
  double node_time(const Message& message, const Direction& direction) const {
    if (!direction.is_local()) return node_.card.empty() ? 0 : rules::card_time(node_, message.size, direction);
    return rules::memory_time(node_, direction.node->ranks, message.size, message.footprint);
  }

  // A copy to oneself has no such cost, and leaves it to the next message.
  static double cold_start(const Times& times, Rank& rank) {
    return times.after_computing.empty() ? 0 : rules::after_computing(times, rank);
  }

  const double turns_;
  const NodeTimes& node_;
  Noise noise_;
  std::multimap<double, std::pair<Message*, Direction*>> eager_;  // those that have yet to enter the queues
};

}  // namespace smpitune
