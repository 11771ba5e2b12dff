/* Round trips between two members. An untimed one opens the connection. */
#include "../native/probe/experiments.h"

void probe_link(const process *self, const request *asked, outcome *out) {
  const int near = asked->ranks[1] == NOBODY ? self->leader : asked->ranks[1], far = asked->ranks[0];
  const int starts = self->rank == near, other = starts ? far : near;
  double took[MAX_CALLS + 1] = {0};
  double start = clock_now();
  for (int call = 0; call <= asked->calls && (starts || self->rank == far); call++) {
    const double sent = clock_now();
    if (starts) MPI_Send(self->buffer, asked->size_bytes, MPI_BYTE, other, TAG_DATA, MPI_COMM_WORLD);
    MPI_Recv(self->buffer, asked->size_bytes, MPI_BYTE, other, TAG_DATA, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (!starts) MPI_Send(self->buffer, asked->size_bytes, MPI_BYTE, other, TAG_DATA, MPI_COMM_WORLD);
    if (starts) took[call] = clock_now() - sent;
  }
  if (starts && !self->leads) MPI_Send(took, asked->calls + 1, MPI_DOUBLE, self->leader, TAG_VALUE, MPI_COMM_WORLD);
  if (self->leads && !starts) MPI_Recv(took, asked->calls + 1, MPI_DOUBLE, near, TAG_VALUE, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  for (int call = 1; call <= asked->calls; start += took[call++]) outcome_add_row(out, start, start + took[call]);
}
