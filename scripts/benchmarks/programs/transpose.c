/* Usage: transpose BLOCK STEPS. Filters the rows of a square matrix and transposes it, as a 2-D FFT does. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { FILTER_PASSES = 4 };

static void filter(double *values, int count) {
  for (int pass = 0; pass < FILTER_PASSES; pass++) {
    for (int i = 1; i < count; i++) values[i] = 0.5 * (values[i] + values[i - 1]);
  }
}

static void turn_blocks(const double *from, double *to, int block, int blocks) {
  for (int base = 0; base < blocks * block * block; base += block * block) {
    for (int i = 0; i < block; i++) {
      for (int j = 0; j < block; j++) to[base + j * block + i] = from[base + i * block + j];
    }
  }
}

int main(int argc, char **argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (argc < 3) MPI_Abort(MPI_COMM_WORLD, 2);
  const int block = atoi(argv[1]), steps = atoi(argv[2]), count = ranks * block * block;
  double *matrix = malloc(2 * sizeof(double) * (size_t)count), *outgoing = matrix + count;
  for (int i = 0; i < 2 * count; i++) matrix[i] = 1 + i % 7;

  double start = 0;
  for (int step = -steps / 10; step < steps; step++) {
    if (step == 0) start = MPI_Wtime();
    filter(matrix, count);
    turn_blocks(matrix, outgoing, block, ranks);
    MPI_Alltoall(outgoing, block * block, MPI_DOUBLE, matrix, block * block, MPI_DOUBLE, MPI_COMM_WORLD);
  }
  if (rank == 0) printf("seconds %g, corner %g\n", MPI_Wtime() - start, matrix[0]);
  free(matrix);
  return MPI_Finalize();
}
