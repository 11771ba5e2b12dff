// Gives each call and each route its own thresholds. SimGrid has one pair for all.
#pragma once

#include "internals.hpp"
#include "ranks.hpp"

namespace smpitune {

// The tables' times, each with the thresholds that hold for it in this simulation.
class TimesByCall {
 public:
  // Without `are_own`, every message is a rendezvous from SimGrid's threshold.
  TimesByCall(const Tables& tables, bool are_own) : times_(tables.times) {
    const double eager_bytes = simgrid::config::get_value<int>("smpi/async-small-thresh");
    const double rendezvous_bytes = simgrid::config::get_value<int>("smpi/send-is-detached-thresh");
    // With an eager threshold, SimGrid has two mailboxes for a rank and loses the order between them.
    s4u::Engine::set_config("smpi/async-small-thresh:0");
    for (auto& [name, times] : times_) {
      times.rendezvous_bytes = are_own ? times.rendezvous_bytes.value_or(rendezvous_bytes) : rendezvous_bytes;
      times.eager_bytes = std::min(times.eager_bytes.value_or(eager_bytes), *times.rendezvous_bytes);
      early_bytes_ = std::min(early_bytes_, *times.eager_bytes);
    }
    for (const auto& [name, row] : {std::pair("between", between_), {"within", within_}, {"self", self_}}) {
      const auto own = times_.find(std::string(name) + "-isend");
      row[0] = &times_.at(name);
      row[1] = are_own && own != times_.end() ? &own->second : row[0];
    }
  }
  TimesByCall(const TimesByCall&) = delete;

  // SimGrid names only the hosts, so a message is known to be to oneself only where a rank is alone on its host.
  const Times& on(const s4u::Host* from, const s4u::Host* to, bool is_isend) const {
    return *(from != to ? between_ : ranks_on(from) > 1 ? within_ : self_)[is_isend];
  }

  const Times& between() const { return *between_[0]; }
  const Times& within() const { return *within_[0]; }

  // Every smaller message is eager.
  double early_bytes() const { return early_bytes_; }

 private:
  std::map<std::string, Times> times_;
  const Times *between_[2] = {}, *within_[2] = {}, *self_[2] = {};  // of MPI_Send, and of MPI_Isend
  double early_bytes_ = INFINITY;
};

// Makes a standard send into a synchronous or a buffered one, where SimGrid's threshold would decide wrongly.
class SendModes {
 public:
  static bool is_possible() { return entry() != nullptr; }

  static void install(const TimesByCall& times) {
    times_ = &times;
    simgrids_bytes_ = simgrid::config::get_value<int>("smpi/send-is-detached-thresh");
    construct_ = std::exchange(*entry(), construct);
  }

  static bool is_installed() { return times_ != nullptr; }

 private:
  // The flags of a request in SimGrid 3.32 and 4.
  enum : unsigned { PERSISTENT = 0x1, SEND = 0x4, ISEND = 0x20, SSEND = 0x40, RMA = 0x200, BSEND = 0x2000 };

  using Construct = void(MPI_Request, const void*, int, MPI_Datatype, aid_t, aid_t, int, MPI_Comm, unsigned, MPI_Op);

  static Construct** entry() {
    static void** const found =
        internals::linkage_of("_ZN7simgrid4smpi7RequestC1EPKviPNS0_8DatatypeElliPNS0_4CommEjPNS0_2OpE");
    return reinterpret_cast<Construct**>(found);
  }

  static void construct(MPI_Request request, const void* buffer, int count, MPI_Datatype type, aid_t from, aid_t to,
                        int tag, MPI_Comm comm, unsigned flags, MPI_Op op) {
    if ((flags & (SEND | SSEND | RMA | BSEND)) == SEND && to > 0) {
      int item_bytes = 0;
      PMPI_Type_size(type, &item_bytes);
      const double bytes = static_cast<double>(count) * item_bytes;
      Process& sender = process_of(from);
      sender.last_send_waited = bytes >= simgrids_bytes_;
      // SimGrid's own collectives have negative tags. They, and a rank that sends to itself, may count on its
      // threshold.
      if (tag >= 0 && from != to) flags = flags_for(sender, process_of(to), bytes, flags);
    }
    construct_(request, buffer, count, type, from, to, tag, comm, flags, op);
  }

  static unsigned flags_for(Process& sender, const Process& receiver, double bytes, unsigned flags) {
    const Times& of_send = times_->on(sender.host, receiver.host, false);
    const Times& of_isend = times_->on(sender.host, receiver.host, true);
    // On UCX, a persistent send follows MPI_Isend, and MPI_Sendrecv follows MPI_Send. SimGrid has them the other way
    // round.
    if (&of_send != &of_isend && (flags & PERSISTENT)) flags ^= ISEND;
    const bool waits = bytes >= *(flags & ISEND ? of_isend : of_send).rendezvous_bytes;
    if (waits == sender.last_send_waited) return flags;
    sender.last_send_waited = waits;
    return flags | (waits ? SSEND : BSEND);
  }

  static inline const TimesByCall* times_;
  static inline double simgrids_bytes_;
  static inline Construct* construct_;
};

}  // namespace smpitune
