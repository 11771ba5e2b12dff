/* What the recorder knows of the program's requests, messages and communicators. Memory grows only with the live ones. */
#ifndef SMPITUNE_HANDLES_H
#define SMPITUNE_HANDLES_H

#include "call.h"

typedef struct entry {
  struct entry *next;
  word handle;
  event event;     /* of a request, the one that started it or will; of a communicator, its number */
  long long place; /* of that event in the journal */
  int first_peer;  /* the replayer's number for the peer 0, which is not 0 on an intercommunicator */
  int32_t *list;   /* of a persistent request's event */
  int is_persistent, is_cancelled, is_withdrawn, has_twin, is_inter;
  int is_held;    /* a communicator that a persistent request may use after it is freed */
  int rank, size; /* in a communicator */
} entry;

enum { BUCKETS = 1024 };

/* An MPI may give several finished requests one handle, so entries queue in the order in which they came. */
typedef struct {
  entry *first[BUCKETS], *last[BUCKETS];
} handles;

extern handles requests, messages, comms;

/* The entry is zeroed. */
entry *handles_add(handles *known, word handle);
entry *handles_find(handles *known, word handle);
void handles_remove(handles *known, entry *gone);

/* Memory that grows, and keeps its contents. */
typedef struct {
  void *memory;
  size_t bytes;
} scratch;

void *scratch_reserve(scratch *own, size_t bytes);

/* Numbers are used again, so that the replayer's tables stay short. */
typedef struct {
  int next, spare;
  scratch returned;
} numbers;

extern numbers slots, comm_numbers;

int numbers_take(numbers *pool);
void numbers_return(numbers *pool, int number);

#endif
