/*
 * Does the data move before the receive is posted? Two things must hold.
 *
 * (a) The sender overwrites its buffer right after MPI_Isend, while the receiver stays out of MPI, and
 *     the original bytes still arrive. THIS BREAKS THE MPI STANDARD ON PURPOSE: a send buffer must not
 *     change before the request completes. Only the probe's own bytes are at stake.
 * (b) After a second hold, spent polling, the first MPI_Test finds the receive complete.
 *
 * (a) alone is fooled by SimGrid, which copies detached messages. (b) alone is fooled by shared memory,
 * where posting the receive copies the data.
 */
#include "../native/experiments.h"

enum { BLANK = 0, ORIGINAL = 0x5a, OVERWRITTEN = 0x25 };

/* Marking a few bytes takes the same short time at every size. */
enum { MARKS = 64 };

/* Mark 0 is the last byte: it leaves last, so it is overwritten first. */
static volatile char *mark(const pair *self, int size_bytes, int index) {
  return self->buffer + (long long)(size_bytes - 1) * (MARKS - 1 - index) / (MARKS - 1);
}

static void set_marks(const pair *self, int size_bytes, char value) {
  for (int i = 0; size_bytes > 0 && i < MARKS; i++) *mark(self, size_bytes, i) = value;
}

static int marks_are_original(const pair *self, int size_bytes) {
  for (int i = 0; size_bytes > 0 && i < MARKS; i++) {
    if (*mark(self, size_bytes, i) != ORIGINAL) return 0;
  }
  return 1;
}

static void send_and_overwrite(const pair *self, int size_bytes) {
  MPI_Request send;
  set_marks(self, size_bytes, ORIGINAL);
  /* The receiver's hold starts after this instant, so the two clocks need not agree. */
  const double start = clock_now();
  pair_signal(self);
  pair_await(self);
  MPI_Isend(self->buffer, size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &send);
  set_marks(self, size_bytes, OVERWRITTEN);
  const double took = clock_now() - start;
  MPI_Wait(&send, MPI_STATUS_IGNORE);
  pair_swap(self, took);
}

void probe_eager(const pair *self, const request *asked, outcome *out) {
  if (!self->leads) {
    send_and_overwrite(self, asked->size_bytes);
    return;
  }
  MPI_Request receive;
  int complete;
  set_marks(self, asked->size_bytes, BLANK);
  pair_await(self);
  pair_signal(self);
  clock_sleep(asked->hold_seconds);
  pair_poll_for_token(self, asked->hold_seconds);

  const double posted = clock_now();
  MPI_Irecv(self->buffer, asked->size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &receive);
  MPI_Test(&receive, &complete, MPI_STATUS_IGNORE);
  MPI_Wait(&receive, MPI_STATUS_IGNORE);
  const double draining = clock_now() - posted;

  /* An overwrite that came after the first hold proves nothing. */
  const double overwriting = pair_swap(self, 0);
  const int in_time = overwriting < asked->hold_seconds;
  outcome_add(out, in_time && complete && marks_are_original(self, asked->size_bytes));
  outcome_add(out, overwriting > draining ? overwriting : draining);
}
