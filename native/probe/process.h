/* What one rank of the probe knows. */
#ifndef SMPITUNE_PROCESS_H
#define SMPITUNE_PROCESS_H

#include <mpi.h>
#include <stddef.h>

#include "hosts.h"

enum { TAG_DATA = 1, TAG_TOKEN, TAG_SIGNAL, TAG_VALUE, TAG_ORDERS, TAG_TEAM, TAG_GROUP, TAG_INPUT };

/* In one launch. A plan has a few. */
enum { MAX_TEAMS = 64 };

/* The ranks that run a group of requests. See team.h. */
typedef struct {
  int name;
  int size;
  int *ranks; /* by member; the leader is the first */
  int member; /* this rank's number in it */
  MPI_Comm comm;
} team;

typedef struct {
  int rank;
  int ranks;
  int leader, partner; /* the pair */
  int other;           /* for the leader its partner; for every other rank, the leader */
  int leads;
  int is_apart; /* the pair talks to no other rank before the end */
  host_map hosts;
  team team;
  double *one_ways; /* by rank, as team_align has timed them; 0 until then */
  int comms; /* made so far, for the teams of these names */
  int comm_names[MAX_TEAMS];
  MPI_Comm kept_comms[MAX_TEAMS];
  char *buffer;
  size_t buffer_bytes;
} process;

/*
 * Collective over all ranks. `pairing` is "", "far" or "near", and then ":HOST" for each host to leave out.
 *
 * The leader is the first rank of the first host that is used. Its partner is the first rank of the next host; with
 * "far", that of the second half of the hosts; with "near", or where there is no other host, its own host's second.
 *
 * "far=COUNT" is followed by the hosts to use instead, in their order, of which the first half has that many.
 *
 * "near=RANK" pairs that rank with rank 0, and keeps them apart. Once a rank has a TCP connection, Open MPI polls it in
 * every wait, which makes a message through shared memory several times slower than in a job on one host.
 */
void process_start(process *self, const char *pairing);

void process_end(process *self);

#endif
