/*
 * What a replay prints. The figures are sums over the ranks:
 *   @progress SHARE            of the events, now and then
 *   @call NUMBER AS-RECORDED SIZE-CLASS CALLS BYTES REAL SIMULATED WAITING
 *   @rank COMPUTING TRANSFERRING WAITING COPIED HOLDING-UP   of each rank in turn, in simulated seconds
 *   @needs BLOCKING-BYTES MEMORY-BYTES OWN   SimGrid's threshold, what the simulation took, and whether each call had its own
 *   @strided REAL SIMULATED    of the calls whose datatype has gaps
 *   @unreceived MESSAGES
 *   @along REAL SIMULATED      for even steps of real time
 *   @total REAL SIMULATED      of the slowest rank
 *   @failed WHY                in place of all those
 */
#ifndef SMPITUNE_TALLY_H
#define SMPITUNE_TALLY_H

#include "waits.h"



typedef struct {
  double real, simulated;
} times;

/* A row of failed polls is one event, and one call can be several. */
static inline double calls_in(const event *done) { return done->action == POLLS ? done->tag : !(done->flags & CONTINUES); }

static inline double bytes_in(const event *done) {
  return (done->action == WAIT ? done->peer != NONE : done->action != PROBE) ? (double)true_size(done->bytes) : 0;
}

/* `computing` is what came before the event, as it was simulated. */
void tally_event(const recording *all, int rank, const event *done, double computing, times took, lateness late);

/* Notes the steps that a rank passes on its way from `from` to `to`, in a run of `seconds`. Gives its next step. */
int tally_steps(int step, times from, times to, double seconds);

/* The last of the ranks prints everything, and ends the simulation. */
void tally_finish(int step, times end, int ranks);



#endif
