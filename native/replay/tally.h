/*
 * What a replay prints. The figures are sums over the ranks:
 *   @progress SHARE            of the events, now and then
 *   @call NUMBER AS-RECORDED SIZE-CLASS CALLS BYTES REAL SIMULATED
 *   @strided REAL SIMULATED    of the calls whose datatype has gaps
 *   @unreceived MESSAGES
 *   @along REAL SIMULATED      for even steps of real time
 *   @total REAL SIMULATED      of the slowest rank
 *   @failed WHY                in place of all those
 */
#ifndef SMPITUNE_TALLY_H
#define SMPITUNE_TALLY_H

#include "../record/events.h"

enum { MAX_CALLS = 1024 };

typedef struct {
  double real, simulated;
} times;

void tally_event(const event *done, const int32_t *list, times took, double events);

/* Notes the steps that a rank passes on its way from `from` to `to`, in a run of `seconds`. Gives its next step. */
int tally_steps(int step, times from, times to, double seconds);

/* The last of the ranks prints everything, and ends the simulation. */
void tally_finish(int step, times end, int ranks);

/* Both end the simulation. */
void tally_exit(const char *line);
void tally_fail(const char *why);

#endif
