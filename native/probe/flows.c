#include "flows.h"

#include "buffer.h"
#include "clock.h"
#include "team.h"

static void transfer(const process *self, const request *asked, int to, int from) {
  char *const outgoing = buffer_slot(self, asked, 0), *const incoming = buffer_slot(self, asked, 1);
  const int bytes = asked->size_bytes;
  if (to != NOBODY && from != NOBODY) {
    /* The send comes first. Otherwise a late rank's go-ahead can queue behind data, and the two flows take turns. */
    MPI_Request send;
    MPI_Isend(outgoing, bytes, MPI_BYTE, to, TAG_DATA, MPI_COMM_WORLD, &send);
    MPI_Recv(incoming, bytes, MPI_BYTE, from, TAG_DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Wait(&send, MPI_STATUS_IGNORE);
  } else if (to != NOBODY) {
    MPI_Send(outgoing, bytes, MPI_BYTE, to, TAG_DATA, MPI_COMM_WORLD);
  } else if (from != NOBODY) {
    MPI_Recv(incoming, bytes, MPI_BYTE, from, TAG_DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
}

void flows_time(const process *self, const request *asked, outcome *out, int to, int from) {
  double *const each = allocate(self->leads ? self->team.size : 0, sizeof(double));
  /* The first message opens the connection. */
  if (!SIMULATED) transfer(self, asked, to, from);
  for (int call = 0; call < asked->calls; call++) {
    if (to != NOBODY) buffer_write(self, asked, 1);
    team_align(self);
    const double start = clock_now();
    transfer(self, asked, to, from);
    const double took = clock_now() - start, received = from == NOBODY ? 0 : took;
    outcome_add_row(out, start, start + team_max(self, took));
    MPI_Gather(&received, 1, MPI_DOUBLE, each, 1, MPI_DOUBLE, 0, self->team.comm);
    for (int member = 0; self->leads && member < self->team.size; member++) {
      if (each[member] > 0) outcome_add(out, each[member]);
    }
  }
  free(each);
}

int flows_counterpart(const process *self, int pairs) {
  const int host = self->hosts.own, half = self->hosts.half, pair = host < half ? host : host - half;
  if (hosts_rank(&self->hosts, host, 0) != self->rank || pair >= pairs) return NOBODY;
  return hosts_rank(&self->hosts, host < half ? pair + half : pair, 0);
}
