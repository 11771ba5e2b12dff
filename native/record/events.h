/*
 * A rank's recording: events one after the other, each followed by its list of 32-bit numbers, in the byte order of the
 * machine. Recordings are kept, so nothing here may change, and an action is only ever added at the end.
 */
#ifndef SMPITUNE_EVENTS_H
#define SMPITUNE_EVENTS_H

#include <stdint.h>

/* What the replayer does. The comments say what the fields hold, where that is not their name. */
typedef enum {
  NOTHING,
  SEND,
  SSEND,
  BSEND,
  RECV,
  SENDRECV, /* list: the source, its tag and its bytes */
  PROBE,    /* with a slot, it also takes the message */
  WAIT,     /* bytes: of the largest request; list: their slots; peer: only of a matched receive */
  POLLS,    /* that failed. tag: how many; peer: a poll_cost */
  FREE_REQUEST,
  NEW_COMM, /* list: its ranks in the world, as runs of a first and a count */
  FREE_COMM,
  /* Collectives. peer: the root; tag: the size of an element; bytes: of one block, or else the sum of those listed. */
  BARRIER,
  BCAST,
  GATHER,
  SCATTER,
  ALLGATHER,
  ALLTOALL,
  GATHERV,
  SCATTERV,
  ALLGATHERV,
  ALLTOALLV, /* list: what goes to each rank, then what comes from each */
  REDUCE,
  ALLREDUCE,
  SCAN,
  EXSCAN,
  REDUCE_SCATTER_BLOCK,
  REDUCE_SCATTER,
  ACTIONS
} action;

typedef enum { COST_OF_TEST, COST_OF_IPROBE, NO_COST } poll_cost;

/*
 * CONTINUES: one more event of the same call. AS_RECORDED: it lasts at least as long as it really did.
 * STRIDED: its datatype has gaps, or it waits for a message whose datatype has.
 */
enum { CONTINUES = 1, AS_RECORDED = 2, STRIDED = 4 };

/* A size that does not fit in 31 bits is stored as a negative number of these units. */
enum { LARGE_UNIT_BYTES = 1024 };

static inline int32_t stored_size(long long bytes) {
  return (int32_t)(bytes <= INT32_MAX ? bytes : bytes / LARGE_UNIT_BYTES > INT32_MAX ? -INT32_MAX : -(bytes / LARGE_UNIT_BYTES));
}

static inline long long true_size(int32_t stored) { return stored >= 0 ? stored : -(long long)stored * LARGE_UNIT_BYTES; }

/* For a slot, a peer or a tag. Each MPI has numbers of its own for these. */
enum { NONE = -1, ANY = -2 };

enum { WORLD_COMM, SELF_COMM };

typedef struct {
  uint16_t call; /* its place among the names in recording.json */
  uint8_t action;
  uint8_t flags;
  int32_t listed;
  float computing; /* seconds since the call before */
  float seconds;
  int32_t comm;
  int32_t slot; /* where the replayer keeps the request, or NONE for a blocking call */
  int32_t peer, tag, bytes;
} event;

#endif
