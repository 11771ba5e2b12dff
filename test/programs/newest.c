/* Usage: newest calls|sessions, on two ranks. The calls of MPI 4, which Open MPI 5 has though it says that it is MPI 3. */
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define HAS_MPI_4 (MPI_VERSION >= 4 || OMPI_MAJOR_VERSION >= 5)
#define HAS_MPI_4_1 (10 * MPI_VERSION + MPI_SUBVERSION >= 41)

#if HAS_MPI_4
static void calls(void) {
  static char out[5000], in[5000];
  int rank;
  MPI_Request request;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  memset(out, 'a' + rank, sizeof out);
  MPI_Isendrecv(out, 5000, MPI_CHAR, !rank, 0, in, 5000, MPI_CHAR, !rank, 0, MPI_COMM_WORLD, &request);
#if HAS_MPI_4_1
  MPI_Status status;
  int index;
  for (int done = 0; !done;) MPI_Request_get_status_all(1, &request, &done, &status);
  for (int done = 0; !done;) MPI_Request_get_status_any(1, &request, &index, &done, &status);
  for (int done = 0; !done;) MPI_Request_get_status_some(1, &request, &done, &index, &status);
#endif
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Bcast_init(in, 300, MPI_CHAR, 0, MPI_COMM_WORLD, MPI_INFO_NULL, &request);
  MPI_Start(&request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Request_free(&request);
  if (rank == 1) printf("%c%c\n", in[0], in[4999]);
}

static int sessions(void) {
  MPI_Session session;
  MPI_Session_init(MPI_INFO_NULL, MPI_ERRORS_RETURN, &session);
  return MPI_Session_finalize(&session);
}
#else
/* As a binding does that serves many MPIs. */
int newer_call(void) __asm__("MPI_Isendrecv") __attribute__((weak));

static void calls(void) { puts(newer_call != NULL ? "has it" : "lacks it"); }

static int sessions(void) { return 1; }
#endif

int main(int argc, char **argv) {
  if (strcmp(argv[1], "sessions") == 0) return sessions();
  MPI_Init(&argc, &argv);
  calls();
  return MPI_Finalize();
}
