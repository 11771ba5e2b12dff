/*
 * An experiment is one file: probes/a-name.c defines probe_a_name, and is asked for as "a-name". It runs on every rank
 * of its team, just after they have met, with a buffer that is large enough.
 */
#ifndef SMPITUNE_EXPERIMENTS_H
#define SMPITUNE_EXPERIMENTS_H

#include "buffer.h"
#include "clock.h"
#include "flows.h"
#include "loop.h"
#include "messages.h"
#include "pair.h"
#include "request.h"
#include "team.h"

typedef void experiment(const process *self, const request *asked, outcome *out);

/* The build writes that list from the names of the files. */
#define EXPERIMENT(name, function) experiment function;
#include "experiment-list.h"
#undef EXPERIMENT

typedef struct {
  const char *name;
  experiment *run;
} named_experiment;

/* Ends with a NULL name. */
extern const named_experiment EXPERIMENTS[];

#endif
