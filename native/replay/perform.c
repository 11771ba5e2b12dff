#include "perform.h"

#include <limits.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <stdlib.h>
#include <string.h>
#include <xbt/config.h>

/* A probe looks again after this share of its wait so far. SimGrid's own would take seconds for each simulated one. */
static const double PROBE_PAUSE_SHARE = 0.02;
static const double HOPELESS_SECONDS = 1e7;

/* What SimGrid charges for a poll on a platform that does not say. */
static const double DEFAULT_POLL_SECONDS = 1e-4;

#define ITEM(type, own, index) (((type *)table_reserve(own, sizeof(type) * (size_t)((index) + 1))) + (index))

void *table_reserve(table *own, size_t bytes) {
  if (bytes > own->bytes) {
    own->items = realloc(own->items, 2 * bytes);
    memset((char *)own->items + own->bytes, 0, 2 * bytes - own->bytes);
    own->bytes = 2 * bytes;
  }
  return own->items;
}

/* An outgrown buffer stays, since messages may still be under way in it. It takes no memory. */
char *player_buffer(size_t bytes, int second) {
  static char *memory;
  static size_t room;
  if (bytes >= room) memory = SMPI_SHARED_MALLOC(2 * (room = 2 * bytes + (1 << 20)));
  return memory + (second ? room : 0);
}

/* SimGrid does not time a reduction's arithmetic, so there is no point in doing it. */
static void skip(void *in, void *out, int *count, MPI_Datatype *type) { (void)in, (void)out, (void)count, (void)type; }

void player_start(player *self) {
  *self = (player){0};
  *ITEM(MPI_Comm, &self->comms, WORLD_COMM) = MPI_COMM_WORLD;
  *ITEM(MPI_Comm, &self->comms, SELF_COMM) = MPI_COMM_SELF;
  MPI_Op_create(skip, 1, &self->reduction);
  /* SimGrid only checks its size. */
  MPI_Buffer_attach(player_buffer(0, 0), INT_MAX);
}

static int rank_of(int peer) { return peer == NONE ? MPI_PROC_NULL : peer == ANY ? MPI_ANY_SOURCE : peer; }

static int tag_of(int tag) { return tag == ANY ? MPI_ANY_TAG : tag == NONE ? 0 : tag; }

static void probe(const event *next, MPI_Comm comm) {
  const double start = simgrid_get_clock();
  for (int found = 0; !found;) {
    MPI_Iprobe(next->peer, next->tag, comm, &found, MPI_STATUS_IGNORE);
    if (simgrid_get_clock() - start > HOPELESS_SECONDS) MPI_Recv(NULL, 0, MPI_BYTE, next->peer, next->tag, comm, MPI_STATUS_IGNORE);
    if (!found) sg_actor_sleep_for(1e-8 + PROBE_PAUSE_SHARE * (simgrid_get_clock() - start));
  }
}

static void transfer(const event *next, const int32_t *list, MPI_Comm comm, MPI_Request *request) {
  const int receives = next->action == RECV || next->action == PROBE;
  char *const other = next->action == SENDRECV ? player_buffer((size_t)(list[2] > next->bytes ? list[2] : next->bytes), 1) : NULL;
#define MESSAGE player_buffer((size_t)next->bytes, receives), next->bytes, MPI_BYTE, rank_of(next->peer), tag_of(next->tag)
  if (next->action == SENDRECV) {
    MPI_Sendrecv(MESSAGE, other, list[2], MPI_BYTE, rank_of(list[0]), tag_of(list[1]), comm, MPI_STATUS_IGNORE);
  } else if (next->peer == NONE) {
    return;
  } else if (request == NULL) {
    if (next->action == PROBE) probe(next, comm);
    else if (receives) MPI_Recv(MESSAGE, comm, MPI_STATUS_IGNORE);
    else (next->action == SSEND ? PMPI_Ssend : next->action == BSEND ? PMPI_Bsend : PMPI_Send)(MESSAGE, comm);
  } else {
    if (next->action == PROBE) probe(next, comm);
    if (receives) MPI_Irecv(MESSAGE, comm, request);
    else (next->action == SSEND ? PMPI_Issend : next->action == BSEND ? PMPI_Ibsend : PMPI_Isend)(MESSAGE, comm, request);
  }
}

static void wait_for(player *self, const int32_t *slots, int count) {
  MPI_Request *const pending = table_reserve(&self->scratch, sizeof(MPI_Request) * (size_t)(count + 1));
  for (int i = 0; i < count; i++) {
    MPI_Request *const kept = ITEM(MPI_Request, &self->requests, slots[i]);
    pending[i] = *kept;
    *kept = MPI_REQUEST_NULL;
  }
  if (count == 1) MPI_Wait(pending, MPI_STATUS_IGNORE);
  else MPI_Waitall(count, pending, MPI_STATUSES_IGNORE);
}

static void poll(const event *next) {
  if (next->peer == NO_COST) return;
  const double each = sg_cfg_get_double(next->peer == COST_OF_IPROBE ? "smpi/iprobe" : "smpi/test");
  sg_actor_sleep_for(each == DEFAULT_POLL_SECONDS ? next->seconds : each * next->tag);
}

static MPI_Comm make_comm(player *self, const int32_t *runs, int listed) {
  int size = 0;
  for (int run = 0; run < listed; run += 2) {
    for (int i = 0; i < runs[run + 1]; i++, size++) *ITEM(int, &self->scratch, size) = runs[run] + i;
  }
  MPI_Group world, group;
  MPI_Comm made;
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  MPI_Group_incl(world, size, self->scratch.items, &group);
  MPI_Comm_create_group(MPI_COMM_WORLD, group, 0, &made);
  MPI_Group_free(&group);
  return made;
}

void perform(player *self, const event *next, const int32_t *list) {
  MPI_Request *const request = next->slot == NONE ? NULL : ITEM(MPI_Request, &self->requests, next->slot);
  MPI_Comm *const comm = next->comm == NONE ? NULL : ITEM(MPI_Comm, &self->comms, next->comm);
  switch (next->action) {
    case NOTHING:
      break;
    case WAIT:
      wait_for(self, list, next->listed);
      break;
    case POLLS:
      poll(next);
      break;
    case FREE_REQUEST:
      if (request != NULL && *request != MPI_REQUEST_NULL) MPI_Request_free(request);
      if (request != NULL) *request = MPI_REQUEST_NULL;
      break;
    case NEW_COMM:
      *comm = make_comm(self, list, next->listed);
      break;
    case FREE_COMM:
      MPI_Comm_free(comm);
      break;
    default:
      if (next->action < BARRIER) transfer(next, list, *comm, request);
      else perform_collective(self, next, list, *comm, request);
  }
}
