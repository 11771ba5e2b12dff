/* Usage: traffic into|across BYTES COUNT. Each rank sends to rank 0, or the first half to the second. Prints the seconds. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int rank, ranks, open = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int is_into = argv[1][0] == 'i', bytes = atoi(argv[2]), count = atoi(argv[3]);
  char *const data = malloc((size_t)bytes);
  MPI_Request *const requests = malloc(sizeof *requests * (size_t)(ranks * count));
  for (int from = is_into; from < (is_into ? ranks : ranks / 2); from++) {
    const int to = is_into ? 0 : from + ranks / 2;
    for (int i = 0; i < count; i++) {
      if (rank == from) MPI_Isend(data, bytes, MPI_BYTE, to, 0, MPI_COMM_WORLD, &requests[open++]);
      if (rank == to) MPI_Irecv(data, bytes, MPI_BYTE, from, 0, MPI_COMM_WORLD, &requests[open++]);
    }
  }
  MPI_Waitall(open, requests, MPI_STATUSES_IGNORE);
  double own = MPI_Wtime(), longest;
  MPI_Reduce(&own, &longest, 1, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
  if (rank == 0) printf("seconds %g\n", longest);
  free(data), free(requests);
  return MPI_Finalize();
}
