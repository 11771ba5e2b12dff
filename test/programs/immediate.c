/* Prints the seconds of an Allreduce: blocking, non-blocking, and beside as much computing. Then "right" if all data is. */
#include <mpi.h>
#include <stdio.h>

enum { COUNT = 4096, AT_ONCE = 6, WAYS = 5 };

static double timed(int how, double computing) {
  double in[COUNT] = {0}, out[COUNT];
  MPI_Request request;
  /* All start on the next whole second. */
  smpi_execute_benched((int)MPI_Wtime() + 1 - MPI_Wtime());
  const double start = MPI_Wtime();
  if (how == 0) MPI_Allreduce(in, out, COUNT, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  else MPI_Iallreduce(in, out, COUNT, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD, &request);
  smpi_execute_benched(computing);
  if (how > 0) MPI_Wait(&request, MPI_STATUS_IGNORE);
  return MPI_Wtime() - start;
}

static void complete(int way, MPI_Request *requests) {
  int index, done = 0, indices[AT_ONCE];
  if (way == 0) MPI_Waitall(AT_ONCE, requests, MPI_STATUSES_IGNORE);
  for (int i = AT_ONCE; way == 1 && i-- > 0;) MPI_Wait(&requests[i], MPI_STATUS_IGNORE);
  for (int i = 0; way == 2 && i < AT_ONCE; i++) MPI_Waitany(AT_ONCE, requests, &index, MPI_STATUS_IGNORE);
  while (way == 3 && !done) MPI_Testall(AT_ONCE, requests, &done, MPI_STATUSES_IGNORE);
  while (way == 4 && done != MPI_UNDEFINED) MPI_Waitsome(AT_ONCE, requests, &done, indices, MPI_STATUSES_IGNORE);
}

static void add(void *in, void *out, int *count, MPI_Datatype *type) {
  int bytes;
  MPI_Type_size(*type, &bytes);
  for (int i = 0; i < *count * bytes / (int)sizeof(int); i++) ((int *)out)[i] += ((int *)in)[i];
}

/* The operation and the datatypes are freed before the wait, and the root's data is read-only. */
static int outlives_its_arguments(int rank, int ranks) {
  static const int SENT[] = {5, 6, 7};
  int ones[] = {1, 1}, sums[2], got[] = {0, 0, 0};
  MPI_Op op;
  MPI_Datatype row, gaps, others[8];
  MPI_Request requests[2];
  MPI_Op_create(add, 1, &op);
  MPI_Type_contiguous(2, MPI_INT, &row), MPI_Type_commit(&row);
  MPI_Type_vector(2, 1, 2, MPI_INT, &gaps), MPI_Type_commit(&gaps);
  MPI_Iallreduce(ones, sums, 1, row, op, MPI_COMM_WORLD, &requests[0]);
  MPI_Ibcast(rank == 0 ? (void *)SENT : got, 1, gaps, 0, MPI_COMM_WORLD, &requests[1]);
  MPI_Op_free(&op), MPI_Type_free(&row), MPI_Type_free(&gaps);
  for (int i = 0; i < 8; i++) i % 2 ? MPI_Type_vector(1, 1, 1, MPI_CHAR, &others[i]) : MPI_Type_contiguous(1, MPI_CHAR, &others[i]);
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  return sums[0] == ranks && sums[1] == ranks && (rank == 0 || (got[0] == 5 && got[1] == 0 && got[2] == 7));
}

/* Odd ranks start them on the two communicators in the other order, and the first is held in a receive meanwhile. */
static int is_right(int way, int rank, int ranks, MPI_Comm other) {
  int sums[AT_ONCE], token = 0, right = 1;
  MPI_Request requests[AT_ONCE];
  for (int turn = 0; turn < AT_ONCE; turn++) {
    const int i = turn ^ rank % 2;
    sums[i] = rank + i;
    MPI_Iallreduce(MPI_IN_PLACE, &sums[i], 1, MPI_INT, MPI_SUM, i % 2 ? other : MPI_COMM_WORLD, &requests[i]);
  }
  if (rank == 0) MPI_Recv(&token, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  complete((way + rank) % WAYS, requests);
  if (rank == 1) MPI_Send(&ranks, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  for (int i = 0; i < AT_ONCE; i++) right &= sums[i] == ranks * (ranks - 1) / 2 + ranks * i;
  return right && (rank > 0 || token == ranks);
}

int main(int argc, char **argv) {
  int rank, ranks, right = 1;
  MPI_Comm other;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_dup(MPI_COMM_WORLD, &other);
  const double blocking = timed(0, 0), immediate = timed(1, 0), beside = timed(1, blocking);
  for (int way = 0; way < WAYS; way++) right &= is_right(way, rank, ranks, other);
  right &= outlives_its_arguments(rank, ranks);
  MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  if (rank == 0) printf("%g %g %g %s\n", blocking, immediate, beside, right ? "right" : "wrong");
  MPI_Comm_free(&other);
  return MPI_Finalize();
}
