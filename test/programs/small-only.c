/* Preloaded, it makes sends above 30,000 bytes hang, as a link that drops large frames does. */
#include <mpi.h>
#include <unistd.h>

int MPI_Send(const void* buffer, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  while (count > 30000) pause();
  return PMPI_Send(buffer, count, type, to, tag, comm);
}
