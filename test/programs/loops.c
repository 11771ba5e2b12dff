/* Usage: loops ping-pong|polling|self|computing BYTES STEPS. Prints the seconds of a step. All but the first compute. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* About 40 microseconds. */
static void compute(void) {
  static volatile double sum = 1;
  double value = sum;
  for (int i = 0; i < 20000; i++) value = value * 0.5 + 1;
  sum = value;
}

int main(int argc, char **argv) {
  int rank, flag;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int bytes = atoi(argv[2]), steps = atoi(argv[3]), loop = strcmp(argv[1], "ping-pong") == 0 ? 0 : argv[1][0];
  char *const data = memset(malloc(2 * (size_t)bytes + 1), 1, 2 * (size_t)bytes);

  double start = 0;
  for (int step = -steps / 10; step < steps && rank < 2; step++) {
    if (step == 0) start = MPI_Wtime();
    if (loop != 0) compute();
    if (loop == 0) {
      if (rank == 0) MPI_Send(data, bytes, MPI_BYTE, 1, 0, MPI_COMM_WORLD);
      MPI_Recv(data, bytes, MPI_BYTE, !rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (rank == 1) MPI_Send(data, bytes, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    } else if (loop == 'p') {
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &flag, MPI_STATUS_IGNORE);
    } else if (loop == 's') {
      MPI_Request receive;
      MPI_Irecv(data + bytes, bytes, MPI_BYTE, rank, 0, MPI_COMM_WORLD, &receive);
      MPI_Send(data, bytes, MPI_BYTE, rank, 0, MPI_COMM_WORLD);
      MPI_Wait(&receive, MPI_STATUS_IGNORE);
    } else {
      MPI_Wtime();
    }
  }
  if (rank == 0) printf("seconds %g\n", (MPI_Wtime() - start) / steps);
  free(data);
  return MPI_Finalize();
}
