/* Computes for known processor times: `paced MODE` does 12 steps of 1 ms, each before an MPI_Allreduce of 8 B. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* smpicc redefines the other clocks. This one does not run while another process has the core. */
static void compute(double seconds) {
  const clock_t end = clock() + (clock_t)(seconds * CLOCKS_PER_SEC);
  while (clock() < end) continue;
}

#define IS(name) (strcmp(argv[1], name) == 0)

int main(int argc, char** argv) {
  int rank, steps = 12;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  double own[2] = {rank, 1}, sums[2];

  if (IS("checkpoint")) {
    FILE* const found = fopen("checkpoint", "r");
    if (found && fclose(found) == 0) steps = 2;
  }
  if (IS("deadlock")) MPI_Recv(own, 1, MPI_DOUBLE, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (IS("hangs")) compute(1000);
  if (IS("fails") && rank == 1) {
    fputs("no such input deck\n", stderr);
    exit(3);
  }
  if (IS("crashes") && rank == 1) abort();
  if (IS("slow-start")) compute(0.05);

  const double start = MPI_Wtime();
  for (int step = 0; step < steps; step++) {
    if (!IS("counts")) compute(1e-3);
#ifdef SMPI_H
    else
      smpi_execute_flops_benched(1e9);
#endif
    MPI_Allreduce(own, sums, IS("other") && step == 4 ? 2 : 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  }
  if (IS("pairs")) MPI_Allreduce(own, sums, 1, MPI_DOUBLE_INT, MPI_MAXLOC, MPI_COMM_WORLD);
  if (rank == 0) printf("%g\n", MPI_Wtime() - start);
  if (IS("checkpoint") && fclose(fopen("checkpoint", "w")) != 0) return 1;
  MPI_Finalize();
  return 0;
}
