#include "perform.h"

#include <limits.h>
#include <simgrid/engine.h>
#include <stdlib.h>
#include <xbt/config.h>

#include "collectives.h"
#include "helpers.h"
#include "messages.h"

/* A probe looks again after this share of its wait so far. SimGrid's own would take seconds for each simulated one. */
static const double PROBE_PAUSE_SHARE = 0.02;
static const double HOPELESS_SECONDS = 1e7;

/* What SimGrid charges for a poll on a platform that does not say. */
static const double DEFAULT_POLL_SECONDS = 1e-4;

/* By when the ranks and their helpers have made their worlds, on any platform. */
static const double READY_SECONDS = 10;

/* A recorded request: the parts of a message, or a collective that a helper makes. */
typedef struct {
  table parts;
  int count;
  job *job;
} slot;

typedef struct {
  MPI_Comm own;
  members *members;
} communicator;

static double poll_seconds[NO_COST];

static members *members_of(const int32_t *runs, int listed) {
  members *const made = malloc(sizeof *made);
  *made = (members){runs, listed, MPI_COMM_NULL};
  return made;
}

void player_start(player *self, const recording *all, int rank, int has_helper) {
  static int is_first = 1;
  if (is_first) {
    is_first = 0;
    /* Recorded polls are charged in one lump, and the replayer's own tests are to cost nothing. */
    poll_seconds[COST_OF_TEST] = sg_cfg_get_double("smpi/test");
    poll_seconds[COST_OF_IPROBE] = sg_cfg_get_double("smpi/iprobe");
    sg_cfg_set_double("smpi/test", 0);
  }
  /* With room for any message, a receive that really was too short still meets its send. */
  *self = (player){.rank = rank, .has_helper = has_helper};
  self->room = all->largest_message > INT_MAX ? INT_MAX : (int)all->largest_message;
  members *const world = helpers_world(rank);
  int32_t *const alone = malloc(2 * sizeof *alone);
  alone[0] = rank, alone[1] = 1;
  const MPI_Comm own = has_helper ? make_comm(world->runs, world->listed, 0) : MPI_COMM_WORLD;
  *ITEM(communicator, &self->comms, WORLD_COMM) = (communicator){own, world};
  *ITEM(communicator, &self->comms, SELF_COMM) = (communicator){MPI_COMM_SELF, members_of(alone, 2)};
  /* SimGrid only checks its size. */
  CHECKED(MPI_Buffer_attach, shared_buffer(0, 0), INT_MAX);
  if (has_helper) idle_for(READY_SECONDS - simgrid_get_clock());
}

static int rank_of(int peer) { return peer == NONE ? MPI_PROC_NULL : peer == ANY ? MPI_ANY_SOURCE : peer; }

static int tag_of(int tag) { return tag == ANY ? MPI_ANY_TAG : tag == NONE ? 0 : tag; }

static MPI_Request *next_part(slot *request) {
  request->count++;
  return ITEM(MPI_Request, &request->parts, request->count - 1);
}

static void probe(const event *next, MPI_Comm comm) {
  const double start = simgrid_get_clock();
  for (int found = 0; !found;) {
    CHECKED(MPI_Iprobe, next->peer, next->tag, comm, &found, MPI_STATUS_IGNORE);
    if (simgrid_get_clock() - start > HOPELESS_SECONDS) CHECKED(MPI_Recv, NULL, 0, MPI_BYTE, next->peer, next->tag, comm, MPI_STATUS_IGNORE);
    if (!found) idle_for(1e-8 + PROBE_PAUSE_SHARE * (simgrid_get_clock() - start));
  }
}

/* `request` is NULL for a blocking call. */
static void transfer(const player *self, action kind, int peer, int tag, int32_t stored, MPI_Comm comm, slot *request) {
  const long long whole = true_size(stored) < self->room || stored < 0 ? true_size(stored) : self->room;
  for (long long left = whole, is_first = 1; peer != NONE && (left > 0 || is_first); is_first = 0) {
    const int part = stored < 0 && left > PART_BYTES ? PART_BYTES : (int)left, bytes = kind == RECV ? self->room : part;
#define MESSAGE shared_buffer((size_t)bytes, 0), bytes, MPI_BYTE, rank_of(peer), tag_of(tag), comm
    MPI_Request *const own = request == NULL ? NULL : next_part(request);
    if (kind == RECV || kind == SEND) messages_post(kind == RECV, bytes, rank_of(peer), tag_of(tag), comm, own);
    else if (own == NULL) check_error("MPI_Send", (kind == SSEND ? PMPI_Ssend : PMPI_Bsend)(MESSAGE));
    else check_error("MPI_Isend", (kind == SSEND ? PMPI_Issend : PMPI_Ibsend)(MESSAGE, own));
    left -= part;
  }
}

static void exchange(const player *self, const event *next, MPI_Comm comm) {
  const int32_t *const from = list_of(next);
  if (next->bytes >= 0 && from[2] >= 0) {
    char *const in = shared_buffer((size_t)self->room, 1);
    CHECKED(MPI_Sendrecv, shared_buffer((size_t)self->room, 0), next->bytes, MPI_BYTE, rank_of(next->peer), tag_of(next->tag), in,
            self->room, MPI_BYTE, rank_of(from[0]), tag_of(from[1]), comm, MPI_STATUS_IGNORE);
    return;
  }
  slot both = {0};
  transfer(self, SEND, next->peer, next->tag, next->bytes, comm, &both);
  transfer(self, RECV, from[0], from[1], from[2], comm, &both);
  CHECKED(MPI_Waitall, both.count, both.parts.items, MPI_STATUSES_IGNORE);
  free(both.parts.items);
}

/* Moves a request's parts to a table, from `end` on. Gives the new end. */
static int take_parts(slot *request, table *into, int end) {
  for (int part = 0; part < request->count; part++, end++) *ITEM(MPI_Request, into, end) = *ITEM(MPI_Request, &request->parts, part);
  request->count = 0;
  return end;
}

static void wait_for(player *self, const int32_t *slots, int count) {
  int parts = 0;
  for (int i = 0; i < count; i++) parts = take_parts(ITEM(slot, &self->slots, slots[i]), &self->scratch, parts);
  messages_wait(parts, self->scratch.items);
  for (int i = 0; i < count; i++) {
    slot *const request = ITEM(slot, &self->slots, slots[i]);
    if (request->job != NULL) helpers_wait(request->job);
    request->job = NULL;
  }
}

/* SimGrid loses a message whose request is freed, so that is kept until it is done. */
static void forget(player *self, slot *request) {
  self->freed_end = take_parts(request, &self->freed, self->freed_end);
  request->job = NULL;
  for (int is_done = 1; is_done && self->freed_from < self->freed_end; self->freed_from += is_done) {
    CHECKED(MPI_Test, ITEM(MPI_Request, &self->freed, self->freed_from), &is_done, MPI_STATUS_IGNORE);
  }
  if (self->freed_from == self->freed_end) self->freed_from = self->freed_end = 0;
}

void perform(player *self, const event *next) {
  slot *const request = next->slot == NONE ? NULL : ITEM(slot, &self->slots, next->slot);
  communicator *const comm = next->comm == NONE ? NULL : ITEM(communicator, &self->comms, next->comm);
  switch (next->action) {
    case NOTHING:
    /* A persistent request may still use it, so it stays until its number is taken again. */
    case FREE_COMM:
      break;
    case NEW_COMM:
      if (comm->own != MPI_COMM_NULL) CHECKED(MPI_Comm_free, &comm->own);
      *comm = (communicator){make_comm(list_of(next), next->listed, 0), self->has_helper ? members_of(list_of(next), next->listed) : NULL};
      break;
    case WAIT:
      wait_for(self, list_of(next), next->listed);
      break;
    case POLLS:
      if (next->peer != NO_COST) idle_for(poll_seconds[next->peer] == DEFAULT_POLL_SECONDS ? next->seconds : poll_seconds[next->peer] * next->tag);
      break;
    case FREE_REQUEST:
      if (request != NULL) forget(self, request);
      break;
    case SENDRECV:
      exchange(self, next, comm->own);
      break;
    case PROBE:
      if (next->peer != NONE) probe(next, comm->own);
      if (request != NULL) transfer(self, RECV, next->peer, next->tag, next->bytes, comm->own, request);
      break;
    default:
      if (next->action < BARRIER) transfer(self, next->action, next->peer, next->tag, next->bytes, comm->own, request);
      else if (request != NULL && self->has_helper) request->job = helpers_start(self->rank, next, comm->members);
      else perform_collective(next, comm->own, request == NULL ? NULL : next_part(request));
  }
}
