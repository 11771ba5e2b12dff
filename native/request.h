/* What the controller asks for, and what an experiment gives back. */
#ifndef SMPITUNE_REQUEST_H
#define SMPITUNE_REQUEST_H

enum {
  MAX_CALLS = 32,             /* timed calls in one request */
  MAX_VALUES = 3 * MAX_CALLS, /* a ping-pong gives three numbers a call */
  MAX_GROUP = 64              /* requests that the ranks run without talking to the controller */
};

typedef struct {
  int id;
  int experiment; /* index into EXPERIMENTS */
  int size_bytes;
  int calls;
  double hold_seconds;
  int slots; /* messages of that size that the buffer must hold */
  int team;
  int scale; /* how many take part, or which host: the experiment says */
} request;

/* Only the leader's outcome is printed. */
typedef struct {
  int count;
  double values[MAX_VALUES];
} outcome;

static inline void outcome_add(outcome *out, double value) { out->values[out->count++] = value; }

/* Ends a timed call: one row of start and duration. */
static inline void outcome_add_row(outcome *out, double start, double end) {
  outcome_add(out, start);
  outcome_add(out, end - start);
}

#endif
