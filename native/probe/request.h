/* What the controller asks for, and what an experiment gives back. */
#ifndef SMPITUNE_REQUEST_H
#define SMPITUNE_REQUEST_H

#include <mpi.h>
#include <stdlib.h>

enum {
  MAX_CALLS = 32, /* timed calls in one request */
  MAX_GROUP = 64  /* requests that the ranks run without talking to the controller */
};

/* Of the members' mean times. The senders are the first half. */
enum { OF_SLOWEST, OF_ALL, OF_SENDERS, OF_FIRST };

/* How a benchmark times a pattern. */
typedef struct {
  int steps; /* of which its figure is the mean; 0 for the probe's own method */
  int figure;
  int has_barrier, root_moves, warms_up;
  int window;     /* the messages of one step of a stream */
  int item_bytes; /* of the numbers that a reduction sums */
} method;

typedef struct {
  int id;
  int experiment; /* index into EXPERIMENTS */
  int size_bytes;
  int calls;
  double hold_seconds;
  int slots; /* messages of that size that the buffer must hold */
  int team;
  int scale;    /* how many take part: the experiment says of what */
  int ranks[2]; /* those that a check of hosts is about; NOBODY for none, or for the leader */
int is_tight; /* nothing is timed after computing, as in the runs of releases 1.0 and 1.1 */
method method;
  int root; /* of the present step */
} request;

static inline MPI_Datatype request_number(const request *asked) {
  return asked->method.item_bytes == 1 ? MPI_INT8_T : asked->method.item_bytes == 4 ? MPI_FLOAT : MPI_DOUBLE;
}

static inline int request_numbers(const request *asked) { return asked->size_bytes / asked->method.item_bytes; }

/* Only the leader's outcome is printed. */
typedef struct {
  int count, room;
  double *values;
} outcome;

/* There is always room for three numbers a call, so a timed loop does not get here. */
static inline void outcome_reserve(outcome *out, int room) {
  if (room <= out->room) return;
  out->room = room;
  out->values = realloc(out->values, (size_t)room * sizeof(double));
  if (out->values == NULL) MPI_Abort(MPI_COMM_WORLD, 1);
}

static inline void outcome_add(outcome *out, double value) {
  if (out->count == out->room) outcome_reserve(out, 2 * out->room);
  out->values[out->count++] = value;
}

/* Ends a timed call: one row of start and duration. */
static inline void outcome_add_row(outcome *out, double start, double end) {
  outcome_add(out, start);
  outcome_add(out, end - start);
}

#endif
