/* Usage: stencil COLUMNS ROWS STEPS. Heat on a ring of strips: swap the edge rows, sweep, and agree on the change. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static void swap_edges(double *grid, int columns, int rows, int up, int down) {
  MPI_Request pending[4];
  MPI_Status statuses[4];
  MPI_Irecv(grid, columns, MPI_DOUBLE, up, 0, MPI_COMM_WORLD, &pending[0]);
  MPI_Irecv(grid + (rows + 1) * columns, columns, MPI_DOUBLE, down, 1, MPI_COMM_WORLD, &pending[1]);
  MPI_Isend(grid + rows * columns, columns, MPI_DOUBLE, down, 0, MPI_COMM_WORLD, &pending[2]);
  MPI_Isend(grid + columns, columns, MPI_DOUBLE, up, 1, MPI_COMM_WORLD, &pending[3]);
  MPI_Waitall(4, pending, statuses);
}

static double sweep(const double *from, double *to, int columns, int rows) {
  double change = 0;
  for (int row = 1; row <= rows; row++) {
    for (int i = row * columns + 1; i < (row + 1) * columns - 1; i++) {
      to[i] = 0.25 * (from[i - 1] + from[i + 1] + from[i - columns] + from[i + columns]);
      change += (to[i] - from[i]) * (to[i] - from[i]);
    }
  }
  return change;
}

int main(int argc, char **argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (argc < 4) MPI_Abort(MPI_COMM_WORLD, 2);
  const int columns = atoi(argv[1]), rows = atoi(argv[2]), steps = atoi(argv[3]), cells = columns * (rows + 2);
  double *grids = malloc(2 * sizeof(double) * (size_t)cells);
  for (int i = 0; i < 2 * cells; i++) grids[i] = 1 + i % 7;

  double start = 0, total = 0;
  for (int step = -steps / 10; step < steps; step++) {
    double *const from = grids + (step & 1) * cells, *const to = grids + !(step & 1) * cells;
    if (step == 0) start = MPI_Wtime();
    swap_edges(from, columns, rows, (rank + ranks - 1) % ranks, (rank + 1) % ranks);
    const double change = sweep(from, to, columns, rows);
    MPI_Allreduce(&change, &total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  }
  if (rank == 0) printf("seconds %g, change %g\n", MPI_Wtime() - start, total);
  free(grids);
  return MPI_Finalize();
}
