/* Tells how much of a call is a wait for a partner that is late, and which rank is the cause of that. */
#ifndef SMPITUNE_WAITS_H
#define SMPITUNE_WAITS_H

#include "tools.h"

/* What one rank knows. */
typedef struct {
  int rank;
  table comms, slots, own;
  int owned;
  /* Its last wait. It passes that much of its own lateness on to the rank that caused it. */
  int cause;
  double waited, waited_until;
} watcher;

typedef struct {
  double seconds;
  int causes[2]; /* NONE where the rank has only waited for the answer to its own message */
  double shares[2];
} lateness;

/* Whether the platform gives each call and route a threshold of its own. */
int waits_has_own_thresholds(void);

void waits_start(watcher *self, int rank, int ranks);

void waits_enter(watcher *self, const event *next, double now);

lateness waits_leave(watcher *self, const event *done, double entered, double now);

#endif
