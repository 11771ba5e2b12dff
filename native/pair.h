/* The two ranks that measure: rank 0, the leader, and its partner. */
#ifndef SMPITUNE_PAIR_H
#define SMPITUNE_PAIR_H

#include <mpi.h>
#include <stddef.h>

#include "hosts.h"

enum { TAG_DATA = 1, TAG_TOKEN, TAG_SIGNAL, TAG_VALUE, TAG_ORDERS, TAG_TEAM };

typedef struct {
  int rank;
  int ranks;
  int partner;
  int other;   /* for the leader its partner; for every other rank, the leader */
  int leads;
  host_map hosts;
  MPI_Comm pair_comm;
  int members, member; /* the size of the current team, and this rank's number in it */
  MPI_Comm comm;       /* the current team's, for collectives */
  char *buffer;
  size_t buffer_bytes;
} pair;

/*
 * Collective over all ranks. The partner is the first rank of the second host; with "far", that of the second half of
 * the hosts; with "near", the second rank of the first host. Where there is no such rank, it is rank 1.
 */
void pair_form(pair *self, const char *pairing);

void pair_dissolve(pair *self);

/* Opens the connection, which MPI does lazily. Returns the shortest round trip seen. */
double pair_warm_up(const pair *self);

/* An empty message to, or from, the other rank. */
void pair_signal(const pair *self);
void pair_await(const pair *self);

/* Both ranks meet. The partner leaves first, so it is ready when the leader starts its clock. */
void pair_meet(const pair *self);

/* The partner tells the leader that all has arrived. */
void pair_acknowledge(const pair *self);

/* Each rank gives a number and gets the other's. */
double pair_swap(const pair *self, double value);

/* The measured message, to or from the other rank. */
static inline void pair_send(const pair *self, int size_bytes) {
  MPI_Send(self->buffer, size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD);
}

static inline void pair_receive(const pair *self, int size_bytes) {
  MPI_Recv(self->buffer, size_bytes, MPI_BYTE, self->other, TAG_DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* Keeps MPI progressing until a token comes (returns 1) or the time is over (returns 0). */
int pair_poll_for_token(const pair *self, double seconds);

#endif
