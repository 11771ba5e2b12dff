/* The two ranks that measure: the leader and its partner. */
#ifndef SMPITUNE_PAIR_H
#define SMPITUNE_PAIR_H

#include "process.h"

/* Opens the connection, which MPI does lazily. Returns the shortest round trip seen. */
double pair_warm_up(const process *self);

/* An empty message to, or from, the other rank. */
void pair_signal(const process *self);
void pair_await(const process *self);

/* Both ranks meet. The partner leaves first, so it is ready when the leader starts its clock. */
void pair_meet(const process *self);

/* Both ranks meet for a hold, and get its start by their own clocks. The partner's is the earlier, so the two need not agree. */
double pair_start_hold(const process *self);

/* The partner tells the leader that all has arrived. */
void pair_acknowledge(const process *self);

/* Each rank gives a number and gets the other's. */
double pair_swap(const process *self, double value);

/* The measured message, to or from the other rank. */
static inline void pair_send(const process *self, int size_bytes) {
  MPI_Send(self->buffer, size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD);
}

/* The scale of a question that is asked of MPI_Isend, and not of MPI_Send. */
enum { OF_ISEND = 1 };

/* The send that a question is about. It returns when the buffer is free again. */
static inline void pair_send_in_question(const process *self, int size_bytes, int scale) {
  if (scale != OF_ISEND) {
    pair_send(self, size_bytes);
    return;
  }
  MPI_Request send;
  MPI_Isend(self->buffer, size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, &send);
  MPI_Wait(&send, MPI_STATUS_IGNORE);
}

static inline void pair_receive(const process *self, int size_bytes) {
  MPI_Recv(self->buffer, size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* Keeps MPI progressing until a token comes (returns 1) or the time is over (returns 0). */
int pair_poll_for_token(const process *self, double seconds);

#endif
