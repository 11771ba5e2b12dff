/* Usage: one-call CALL BYTES [TIMES]. Prints the slowest rank's time in that collective, on shared buffers, and the
 * peak kB. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static void keep(void* in, void* out, int* count, MPI_Datatype* type) {
  (void)in;
  (void)out;
  (void)count;
  (void)type;
}

int main(int argc, char** argv) {
  static double slowest;
  static int ended;
  int ranks;
  MPI_Op own;
  MPI_Init(&argc, &argv);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Op_create(keep, 1, &own);
  const char* const call = argv[1];
  const int bytes = atoi(argv[2]);
  static char* out;
  if (out == NULL) out = SMPI_SHARED_MALLOC(2 * (size_t)bytes * (size_t)ranks + 2);
  char* const in = out + (size_t)bytes * (size_t)ranks + 1;
  const double start = MPI_Wtime();
  for (int left = argc > 3 ? atoi(argv[3]) : 1; left > 0; left--) {
    if (strcmp(call, "bcast") == 0) MPI_Bcast(out, bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
    if (strcmp(call, "gather") == 0) MPI_Gather(out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
    if (strcmp(call, "alltoall") == 0) MPI_Alltoall(out, bytes, MPI_BYTE, in, bytes, MPI_BYTE, MPI_COMM_WORLD);
    if (strcmp(call, "allreduce") == 0) MPI_Allreduce(out, in, bytes / 4, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    if (strcmp(call, "allreduce-own") == 0) MPI_Allreduce(out, in, bytes / 4, MPI_INT, own, MPI_COMM_WORLD);
  }
  /* Without privatization, the ranks share these two. */
  const double seconds = MPI_Wtime() - start;
  if (seconds > slowest) slowest = seconds;
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  if (++ended == ranks) printf("seconds %.9g\npeak %ld\n", slowest, usage.ru_maxrss);
  MPI_Op_free(&own);
  return MPI_Finalize();
}
