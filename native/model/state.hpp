// What the model remembers of ranks, links and ways.
#pragma once

#include "tables.hpp"

namespace smpitune {

// Instants that are closer count as one, and a shorter cost is not paid.
constexpr double PRECISION_SECONDS = 1e-9;

struct Rank {
  double busy_until = 0;      // since then it has only waited
  double computed = 0;        // since its last message
  double sends_from[2] = {};  // when its next message may leave, for another host and for its own
  bool has_just_received = false;

  void compute(double seconds, double end) {
    computed += seconds;
    has_just_received = false;
    busy_until = std::max(busy_until, end);
  }
};

// Of a link that its messages share.
struct Queue {
  double bytes_per_second;
  double free_at = 0;      // of the messages that do not block
  double flows_until = 0;  // of those that do
};

// The rest of a message's time, once it has left its sender.
struct Trip {
  double delay = 0;     // in which it shares nothing
  double transfer = 0;  // as a flow that is alone on its route
};

struct Message {
  const Times* times;
  Rank* sender;  // none for a blocking MPI_Send
  double size;
  double ratio;  // of the noise
  double paid;   // by the sender's call
  double leaves;
  std::optional<Trip> trip = std::nullopt;  // of an eager one, from when it left
};

// From one host to another, or to itself.
struct Way {
  Route route, reference;  // the times hold on the second
  std::vector<Queue*> queues;
  Way* back = this;

  std::multimap<std::pair<double, double>, Message> unmatched;  // by size, and then by when they leave
  double busy_until = 0;
  double flows_from = 0;   // when its next blocking message may leave
  bool is_in_row = false;  // its last message was a blocking one

  double noise_place = -1;  // from 0 to below 1, once it is drawn
  std::optional<double> reply_size;

  bool is_local() const { return back == this; }
};

}  // namespace smpitune
