// The times of messages, from the rules. A message is sent, then matched, and last received; a blocking MPI_Send is only
// matched.
#pragma once

#include "noise.hpp"
#include "rules.hpp"

namespace smpitune {



class Messages {
 public:
  Messages(double turns, const std::string& seed) : turns_(turns), noise_(seed) {}

  // The time of the sender's call.
  double send(const Times& times, Rank& rank, Way& way, double size, bool is_immediate, double now) {
    const double ratio = noise_.draw(times, size, way), cold = cold_start(times, rank);
    const double paid = ratio * (is_immediate ? times.isend : times.send)(size), call = payable(cold + paid);
    // What MPI_Send takes beyond MPI_Isend it spends waiting, and receiving meanwhile.
    rank.busy_until = now + cold + ratio * times.isend(size);
    rank.has_just_received = false;
    Message& message = way.unmatched.emplace(std::pair(size, now + call), Message{&times, &rank, size, ratio, paid, now + call})->second;
    if (size < *times.eager_bytes) {
      eager_.emplace(message.leaves, std::pair(&message, &way));
    }
    return call;
  }

  // What is left of the trip when send and receive meet. Only the way and the size are known of the message. It is the
  // oldest, unless `may_be_posting` says that no receive can have been posted just now: then it is one that has just left.
  Trip match(const Times& times, Way& way, double size, bool may_be_posting, double now) {
    const double latest = now + 2 * PRECISION_SECONDS;
    for (; !eager_.empty() && eager_.begin()->first <= latest; eager_.erase(eager_.begin())) {
      const auto [message, its_way] = eager_.begin()->second;
      message->trip = start(*message, *its_way, message->leaves);
    }
    for (const double earliest : {may_be_posting ? 0 : now - 2 * PRECISION_SECONDS, 0.0}) {
      const auto found = way.unmatched.lower_bound({size, earliest});
      if (found == way.unmatched.end() || found->first > std::pair(size, latest)) continue;
      const Message message = way.unmatched.extract(found).mapped();
      return message.trip ? rules::left_at_match(*message.trip, now - message.leaves) : start(message, way, now);
    }
    return start({&times, nullptr, size, noise_.draw(times, size, way), 0, now}, way, now);
  }

  // The time of the receiver's call, once the message is there.
  static double receive(const Times& times, Rank& rank, const Way& way, double size, double now) {
    const double price = Noise::last(times, size, way) * rules::receive_price(times, rank, size);
    return payable(rules::price_beyond_wait(rank, cold_start(times, rank) + price, now));
  }

  static double payable(double seconds) { return seconds >= PRECISION_SECONDS ? seconds : 0; }

 private:
  // A copy to oneself has no such cost, and leaves it to the next message.
  static double cold_start(const Times& times, Rank& rank) { return times.after_computing.empty() ? 0 : rules::after_computing(times, rank); }

  Trip start(const Message& message, Way& way, double now) const {
    const Times& times = *message.times;
    const bool blocks = !way.is_local() && message.size >= *times.rendezvous_bytes, occupies = blocks || way.is_local();
    const double filling = message.ratio * times.link(message.size), load_bytes = filling * way.reference.bytes_per_second;
    const double filling_here = load_bytes / way.route.bytes_per_second;
    Trip trip = rules::on_route(rules::wire_time(message, occupies && way.back->busy_until > now + PRECISION_SECONDS), filling, way);

    if (!rules::is_flow(way, blocks, now)) trip.delay += std::exchange(trip.transfer, 0);
    double wait = rules::wait_in_queues(way, load_bytes, filling_here, blocks, now);
    if (blocks) {
      wait = std::max({wait, rules::wait_for_go_ahead(way, turns_, now), rules::wait_for_turn(way.flows_from, filling_here, now)});
    } else if (message.sender != nullptr) {
      const double gap = message.ratio * times.gap(message.size) + filling_here - filling;
      wait = std::max(wait, rules::wait_for_turn(message.sender->sends_from[way.is_local()], gap, now));
    }
    trip.delay += wait;
    *way.last_flow = blocks ? &way : nullptr;
    if (occupies) way.busy_until = std::max(way.busy_until, now + trip.delay + trip.transfer);
    return trip;
  }

  
  const double turns_;
  Noise noise_;
  // Those that have yet to enter the queues, which they must do in the order in which they leave.
  std::multimap<double, std::pair<Message*, Way*>> eager_;
};

}  // namespace smpitune
