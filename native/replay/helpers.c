#include "helpers.h"

#include <simgrid/semaphore.h>
#include <stdlib.h>

#include "collectives.h"

struct job {
  job *next;
  const event *collective;
  members *comm;
  sg_sem_t done;
};

static struct {
  job *first, *last;
  sg_sem_t waiting;
  members world;
} *queues;

static int32_t all_ranks[2];

void helpers_prepare(int ranks) {
  all_ranks[1] = ranks;
  if (queues == NULL) queues = calloc((size_t)ranks, sizeof *queues);
}

members *helpers_world(int rank) {
  queues[rank].world.runs = all_ranks;
  queues[rank].world.listed = 2;
  return &queues[rank].world;
}

job *helpers_start(int rank, const event *collective, members *comm) {
  job *const added = malloc(sizeof *added);
  *added = (job){NULL, collective, comm, sg_sem_init(0)};
  *(queues[rank].first == NULL ? &queues[rank].first : &queues[rank].last->next) = added;
  queues[rank].last = added;
  sg_sem_release(queues[rank].waiting);
  return added;
}

void helpers_wait(job *started) {
  sg_sem_acquire(started->done);
  sg_sem_destroy(started->done);
  free(started);
}

void helpers_serve(int rank, int ranks) {
  queues[rank].waiting = sg_sem_init(0);
  helpers_world(rank)->of_helpers = make_comm(all_ranks, 2, ranks);
  for (;;) {
    sg_sem_acquire(queues[rank].waiting);
    job *const next = queues[rank].first;
    members *const comm = next->comm;
    queues[rank].first = next->next;
    if (comm->of_helpers == MPI_COMM_NULL) comm->of_helpers = make_comm(comm->runs, comm->listed, ranks);
    perform_collective(next->collective, comm->of_helpers, NULL);
    sg_sem_release(next->done);
  }
}
