/* Usage: behave echo|crash|hang|linger|threads|polls|calls|nothing [COUNT], on two ranks. */
#include <mpi.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define IS(name) (strcmp(argv[1], name) == 0)

static int rank, count;

/* Neither this send nor its receive can end before the other has begun, so two threads are in MPI at once. */
static void *send_to_self(void *unused) {
  MPI_Ssend(NULL, 0, MPI_BYTE, rank, 0, MPI_COMM_WORLD);
  return unused;
}

/* Over UCX's TCP, MPICH 4.0 hangs in MPI_Finalize if one rank gets to the launcher's barrier before it has answered the
   other's flush. On a busy machine, that is one launch in twenty. */
enum { FINALIZE_PATIENCE_SECONDS = 10 };

static void give_up(int number) {
  (void)number;
  _exit(0);
}

int main(int argc, char **argv) {
  int provided, flag;
  char line[100] = "";
  pthread_t thread;
  MPI_Init_thread(&argc, &argv, IS("threads") ? MPI_THREAD_MULTIPLE : MPI_THREAD_SINGLE, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  count = argc > 2 ? atoi(argv[2]) : 0;
  const double start = MPI_Wtime();
  if (IS("echo")) {
    if (rank == 0 && fgets(line, sizeof line, stdin) != NULL) printf("%s|%s|%s", argv[3], getenv("LD_PRELOAD"), line);
    MPI_Bcast(line, sizeof line, MPI_CHAR, 0, MPI_COMM_WORLD);
    fflush(stdout);
  }
  if (IS("crash") && rank == 1) raise(SIGSEGV);
  if (IS("hang")) puts("hanging"), fflush(stdout), pause();
  if (IS("threads")) {
    pthread_create(&thread, NULL, send_to_self, NULL);
    MPI_Recv(NULL, 0, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    pthread_join(thread, NULL);
  }
  for (int i = 0; IS("calls") && i < count; i++) {
    MPI_Sendrecv(NULL, 0, MPI_BYTE, !rank, 0, NULL, 0, MPI_BYTE, !rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  for (int i = 0; IS("polls") && i < count; i++) MPI_Iprobe(!rank, 0, MPI_COMM_WORLD, &flag, MPI_STATUS_IGNORE);
  for (int i = 0; i < (IS("nothing") ? count : 0); i++) MPI_Send(NULL, 0, MPI_BYTE, MPI_PROC_NULL, 0, MPI_COMM_WORLD);
  if (!IS("echo")) printf("seconds %g\n", MPI_Wtime() - start);
  MPI_Barrier(MPI_COMM_WORLD);
  if (getenv("UCX_TLS") != NULL) fflush(stdout), signal(SIGALRM, give_up), alarm(FINALIZE_PATIENCE_SECONDS);
  MPI_Finalize();
  if (IS("linger")) puts("lingering"), fflush(stdout), pause();
  return IS("echo") ? count : 0;
}
