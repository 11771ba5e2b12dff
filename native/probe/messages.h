/* The measured messages of a pattern, by slot of the buffer. */
#ifndef SMPITUNE_MESSAGES_H
#define SMPITUNE_MESSAGES_H

#include "buffer.h"
#include "pair.h"

/* The most that a pattern may have under way at once. */
enum { MAX_MESSAGES = 32 };

typedef struct {
  const process *self;
  const request *asked;
  int count;
  MPI_Request pending[MAX_MESSAGES];
} messages;

static inline void messages_begin(messages *some, const process *self, const request *asked) {
  some->self = self;
  some->asked = asked;
  some->count = 0;
}

static inline void messages_irecv(messages *some, int slot, int rank) {
  MPI_Irecv(buffer_slot(some->self, some->asked, slot), some->asked->size_bytes, MPI_BYTE, rank, TAG_DATA,
            MPI_COMM_WORLD, &some->pending[some->count++]);
}

static inline void messages_isend(messages *some, int slot, int rank) {
  MPI_Isend(buffer_slot(some->self, some->asked, slot), some->asked->size_bytes, MPI_BYTE, rank, TAG_DATA,
            MPI_COMM_WORLD, &some->pending[some->count++]);
}

static inline void messages_send(messages *some, int slot, int rank) {
  MPI_Send(buffer_slot(some->self, some->asked, slot), some->asked->size_bytes, MPI_BYTE, rank, TAG_DATA,
           MPI_COMM_WORLD);
}

/* Posts `count` receives and then as many sends, with the other rank. The halves of the buffer swap at each turn. */
static inline void messages_swap(messages *some, int count, int turn) {
  for (int i = 0; i < count; i++) messages_irecv(some, !turn * count + i, some->self->other);
  for (int i = 0; i < count; i++) messages_isend(some, turn * count + i, some->self->other);
}

static inline void messages_wait(messages *some) {
  /* Through a variable, because gcc takes MPICH's constant for an array that is too short. */
  MPI_Status *volatile ignored = MPI_STATUSES_IGNORE;
  MPI_Waitall(some->count, some->pending, ignored);
}

/* A window of messages to the member half a team away, or from it, or both with the receives first. They share a slot. */
static inline void messages_window(const process *self, const request *asked, int sends, int receives) {
  const team *const own = &self->team;
  const int other = (own->member + own->size / 2) % own->size;
  MPI_Request pending[2 * asked->method.window];
  MPI_Status *volatile ignored = MPI_STATUSES_IGNORE;
  int count = 0;
  for (int i = 0; receives && i < asked->method.window; i++) {
    MPI_Irecv(buffer_slot(self, asked, 1), asked->size_bytes, MPI_BYTE, other, TAG_DATA, own->comm, &pending[count++]);
  }
  for (int i = 0; sends && i < asked->method.window; i++) {
    MPI_Isend(self->buffer, asked->size_bytes, MPI_BYTE, other, TAG_DATA, own->comm, &pending[count++]);
  }
  MPI_Waitall(count, pending, ignored);
}

/* For a collective's v form: each member's block has the request's size, and follows that of the one before. */
static inline void messages_blocks(const process *self, const request *asked, int *counts, int *starts) {
  for (int member = 0; member < self->team.size; member++) {
    counts[member] = asked->size_bytes;
    starts[member] = member * asked->size_bytes;
  }
}

/* The leader sends each slot with `send`, and the partner acknowledges them all. */
static inline void messages_stream(const process *self, const request *asked, void (*send)(messages *, int, int)) {
  messages some;
  messages_begin(&some, self, asked);
  for (int slot = 0; slot < asked->slots; slot++) (self->leads ? send : messages_irecv)(&some, slot, self->other);
  messages_wait(&some);
  pair_acknowledge(self);
}

#endif
