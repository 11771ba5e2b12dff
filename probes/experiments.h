/* Every experiment runs on both ranks, just after pair_meet, with a buffer that is large enough. */
#ifndef SMPITUNE_EXPERIMENTS_H
#define SMPITUNE_EXPERIMENTS_H

#include "../native/clock.h"
#include "../native/pair.h"
#include "../native/request.h"

typedef void experiment(const pair *self, const request *asked, outcome *out);

/* Questions. They give 1 or 0, then the seconds by which the exchange lagged behind the hold. */
experiment probe_send_returns, probe_eager;

/* Timings. They give a start and a duration for each call; a ping-pong gives two durations. */
experiment probe_ping_pong, probe_recv, probe_isend, probe_iprobe, probe_test, probe_wtime;

experiment probe_cpu_share;

typedef struct {
  const char *name;
  experiment *run;
} named_experiment;

/* Ends with a NULL name. */
extern const named_experiment EXPERIMENTS[];

#endif
