/*
 * Does the data move before the receive is posted? Asked only of sizes whose MPI_Send returns, and within the standard.
 *
 * The partner calls MPI_Send while the leader stays out of MPI for the hold. If the leader's first MPI_Test then finds
 * the receive complete, the data was there. It does not matter when, or from where, the MPI read it.
 *
 * That settles it if the send returned by itself and the data was found. Otherwise there is a second try, in which the
 * leader tests for a while, with the sender out of MPI: a card that matches in hardware completes a receive as a later event.
 * - It returned. One MPI_Test may be too little for a message in many pieces, so the leader also polls during the hold.
 *   Past a sender that waits, that would drain any size.
 * - It did not return. The sender may have pushed the rest during that MPI_Test, so it now uses a request, and leaves.
 */
#include "../native/probe/experiments.h"

/* How long a card may take to complete a receive. In a simulation the first test is final, and data would move meanwhile. */
static const double MATCHING_SECONDS = SIMULATED ? 0 : 200e-6;

static void stay_out_until(double instant) {
  const double left = instant - clock_now();
  if (left > 0) clock_sleep(left);
}

/* Returns whether it ended before the leader's hold. */
static int send_blocking(const process *self, const request *asked, int stays_out) {
  const double start = pair_start_hold(self);
  const double begun = clock_now();
  pair_send_in_question(self, asked->size_bytes, asked->scale);
  const int returned = clock_now() - start < asked->hold_seconds;
  if (stays_out) stay_out_until(begun + asked->hold_seconds + 2 * MATCHING_SECONDS);
  return returned;
}

/* Helps the message along for half of the leader's hold, and then stays out of MPI until two holds are over. */
static void send_and_leave(const process *self, const request *asked) {
  MPI_Request send;
  MPI_Send_init(self->buffer, asked->size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &send);
  const double start = pair_start_hold(self);
  const double begun = clock_now();
  MPI_Start(&send);
  for (int done = 0; !done && clock_now() - start < asked->hold_seconds / 2;) MPI_Test(&send, &done, MPI_STATUS_IGNORE);
  stay_out_until(begun + 2 * asked->hold_seconds);
  MPI_Wait(&send, MPI_STATUS_IGNORE);
  MPI_Request_free(&send);
}

typedef struct {
  int found;      /* before the wait */
  double elapsed; /* from the start of the hold to the end of that test */
  double lag;     /* from the end of the hold until the message was whole */
} receipt;

static receipt receive_after_hold(const process *self, const request *asked, int polls, int is_patient) {
  MPI_Request receive;
  receipt got;
  const double start = pair_start_hold(self);
  if (polls) {
    pair_poll_for_token(self, asked->hold_seconds);
  } else {
    clock_sleep(asked->hold_seconds);
  }
  const double posted = clock_now();
  MPI_Irecv(self->buffer, asked->size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &receive);
  MPI_Test(&receive, &got.found, MPI_STATUS_IGNORE);
  const double patient_until = clock_now() + MATCHING_SECONDS;
  for (int last = !is_patient || SIMULATED; !got.found && !last;) {
    last = clock_now() >= patient_until;
    MPI_Test(&receive, &got.found, MPI_STATUS_IGNORE);
  }
  got.elapsed = clock_now() - start;
  MPI_Wait(&receive, MPI_STATUS_IGNORE);
  got.lag = clock_now() - posted;
  return got;
}

static void ask_as_partner(const process *self, const request *asked) {
  const int returned = send_blocking(self, asked, 0);
  const int found = pair_swap(self, returned) != 0;
  if (returned && !found) send_blocking(self, asked, 1);
  if (!returned) send_and_leave(self, asked);
}

void probe_eager(const process *self, const request *asked, outcome *out) {
  if (!self->leads) {
    ask_as_partner(self, asked);
    return;
  }
  receipt got = receive_after_hold(self, asked, 0, 0);
  const int returned = pair_swap(self, got.found) != 0;
  if (returned && !got.found) {
    got = receive_after_hold(self, asked, 1, 1);
  } else if (!returned) {
    got = receive_after_hold(self, asked, 0, 1);
    /* A test that ended after the sender may have come back proves nothing. The lag says how late the leader was. */
    got.found = got.found && got.elapsed < 2 * asked->hold_seconds;
    got.lag = got.elapsed - asked->hold_seconds;
  }
  outcome_add(out, got.found);
  outcome_add(out, got.lag);
}
