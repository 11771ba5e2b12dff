#include "flows.h"

#include "buffer.h"
#include "clock.h"
#include "team.h"

static void transfer(const pair *self, const request *asked, int to, int from) {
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

void flows_time(const pair *self, const request *asked, outcome *out, int to, int from) {
  /* The first message opens the connection. */
  if (!SIMULATED) transfer(self, asked, to, from);
  for (int call = 0; call < asked->calls; call++) {
    if (to != NOBODY) buffer_write(self, asked, 1);
    team_align(self);
    const double start = clock_now();
    transfer(self, asked, to, from);
    outcome_add_row(out, start, start + team_max(self, clock_now() - start));
  }
}

int flows_counterpart(const pair *self, int pairs) {
  const int host = self->hosts.of_rank[self->rank], half = hosts_half(&self->hosts);
  if (hosts_rank(&self->hosts, host, 0) != self->rank || host % half >= pairs) return NOBODY;
  return hosts_rank(&self->hosts, host < half ? host + half : host - half, 0);
}
