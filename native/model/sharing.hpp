// A link that the flows of collectives share evenly. SimGrid does the same for the program's own flows.
#pragma once

#include <algorithm>
#include <memory>
#include <queue>
#include <vector>

namespace smpitune {

struct Transfer;

// Processor sharing, by virtual time: all the flows get the same service, so the order in which they end is known at
// once.
class SharedLink {
 public:
  explicit SharedLink(double rate) : bytes_per_second(rate) {}

  // `seconds` is the flow's time on the link alone.
  void add(std::shared_ptr<Transfer> transfer, double seconds, double now) {
    serve_until(now);
    flows_.push({service_ + seconds, std::move(transfer)});
    sum_of_ends_ += service_ + seconds;
  }

  // Takes out the flow that ends at next_end.
  std::shared_ptr<Transfer> end_next() {
    serve_until(next_end());
    std::shared_ptr<Transfer> ended = flows_.top().second;
    sum_of_ends_ -= flows_.top().first;
    flows_.pop();
    return ended;
  }

  bool is_idle() const { return flows_.empty(); }
  double next_end() const { return served_until_ + std::max(0.0, flows_.top().first - service_) * count(); }

  // For how long the present flows would hold up a new one of so many seconds.
  double delay_of(double seconds, double now) {
    serve_until(now);
    return std::max(0.0, std::min(seconds * count(), sum_of_ends_ - service_ * count()));
  }

  const double bytes_per_second;
  int simgrids_flows = 0;  // how many of its flows only stand for one of SimGrid's

 private:
  using Flow = std::pair<double, std::shared_ptr<Transfer>>;  // by the service at which it ends

  struct EndsLater {
    bool operator()(const Flow& a, const Flow& b) const { return a.first > b.first; }
  };

  double count() const { return static_cast<double>(flows_.size()); }

  void serve_until(double now) {
    if (now <= served_until_) return;
    if (!flows_.empty()) service_ += (now - served_until_) / count();
    served_until_ = now;
  }

  std::priority_queue<Flow, std::vector<Flow>, EndsLater> flows_;
  double service_ = 0;  // the seconds of the link that a flow would have had if it had always been there
  double served_until_ = 0;
  double sum_of_ends_ = 0;
};

}  // namespace smpitune
