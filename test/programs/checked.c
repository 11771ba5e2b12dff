/*
 * Usage: checked SEED EAGER-BYTES BLOCKING-BYTES FILE. Draws the case of each number in that file, and checks its data.
 * The first rank prints "start CASE what" before a case, and "done" at the end. Any rank prints "wrong CASE" if a buffer
 * is not as the standard says. The number of a case gives its kind, in turn.
 */
#include <sys/time.h>

#include "checked/types.h"
#include "checked/buffers.h"
#include "checked/collectives.h"
#include "checked/messages.h"

static const struct {
  const char *name;
  int (*run)(call *);
} KINDS[] = {{"barrier", meet},   {"bcast", move},       {"gather", move},      {"gatherv", move},          {"scatter", move},
             {"scatterv", move},  {"allgather", move},   {"allgatherv", move},  {"alltoall", move},         {"alltoallv", move},
             {"alltoallw", move}, {"reduce", reduce},    {"allreduce", reduce}, {"reduce_scatter", reduce}, {"reduce_scatter_block", reduce},
             {"scan", reduce},    {"exscan", reduce},    {"messages", converse}, {"messages", converse},    {"messages", converse}};

/* In the buffers of one rank. */
enum { MOST_ELEMENTS = 1 << 20 };

/* Of the processor, for one case. So a loop that never ends ends the program. */
static const struct itimerval PATIENCE = {.it_value = {.tv_sec = 10}};

/* Once every rank is here, and before any goes on, so that a failure is known by its case. */
static void announce(const char *line, int rank, int ranks, MPI_Comm comm) {
  for (int other = 1; rank == 0 && other < ranks; other++) MPI_Recv(NULL, 0, MPI_BYTE, other, 0, comm, MPI_STATUS_IGNORE);
  if (rank == 0) puts(line), fflush(stdout);
  for (int other = 1; rank == 0 && other < ranks; other++) MPI_Send(NULL, 0, MPI_BYTE, other, 0, comm);
  if (rank > 0) MPI_Sendrecv(NULL, 0, MPI_BYTE, 0, 0, NULL, 0, MPI_BYTE, 0, 0, comm, MPI_STATUS_IGNORE);
}

int main(int argc, char **argv) {
  static const int UNITS[] = {1, 1, 2, 2, 3, 4, 6, 12};
  int rank, ranks;
  MPI_Comm comms[5] = {MPI_COMM_WORLD, MPI_COMM_WORLD, MPI_COMM_SELF}, announcing;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_dup(MPI_COMM_WORLD, &announcing);
  MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, &comms[3]);
  MPI_Comm_split(MPI_COMM_WORLD, rank % 3 == 1, rank % 2, &comms[4]);
  const int thresholds[] = {atoi(argv[2]), atoi(argv[3])};
  FILE *const cases = fopen(argv[4], "r");

  for (int number; fscanf(cases, "%d", &number) == 1;) {
    char line[300];
    const uint64_t seed = ((uint64_t)atoi(argv[1]) * 1000003 + (uint64_t)number) * 0x9E3779B97F4A7C15u;
    call made = {KINDS[number % COUNT_OF(KINDS)].name, .shared = seed, .common = ~seed, .thresholds = thresholds};
    made.own = seed + (uint64_t)rank * 0x632BE59BD9B4E019u + 1;
    const int which = draw(&made.shared, 9) % COUNT_OF(comms);
    MPI_Comm_rank(made.comm = comms[which == 2 && draw(&made.shared, 3) ? 0 : which], &made.rank);
    MPI_Comm_size(made.comm, &made.size);
    made.typing = draw(&made.shared, 5) / 2 == 0 ? PLAIN_TYPES : draw(&made.shared, 3) ? ONE_TYPE : OWN_TYPES;
    made.unit = UNITS[draw(&made.shared, COUNT_OF(UNITS))];
    const int blocks = strstr(made.kind, "all") != NULL && ranks > 8 ? ranks * ranks / 8 : ranks;
    made.length = draw_length(&made.shared, &made, MOST_ELEMENTS / blocks / (made.typing == PLAIN_TYPES ? 1 : 8));
    made.root = draw(&made.shared, 1000) % made.size;
    made.in_place = draw(&made.shared, 4) == 0, made.nulls = draw(&made.shared, 2), made.salt = draw(&made.shared, 5);
    made.operation = draw(&made.shared, OPERATIONS), made.shares = draw(&made.shared, 12) == 0;
    /* A real MPI only confirms what is expected, and Open MPI has faults of its own in some non-blocking collectives. */
    made.is_immediate = draw(&made.shared, 8) == 0 && SIMULATED;

    uint64_t common = made.common;
    layout item = draw_layout(&common, made.unit);
    snprintf(line, sizeof line, "start %d %s length=%d comm=%d in-place=%d nulls=%d salt=%d operation=%d immediate=%d shares=%d types=%s/%d",
             number, made.kind, made.length, which, made.in_place, made.nulls, made.salt, made.operation, made.is_immediate, made.shares,
             made.typing == PLAIN_TYPES ? "plain" : made.typing == ONE_TYPE ? item.name : "own", item.count);
    free_layout(&item);
    announce(line, rank, ranks, announcing);
    setitimer(ITIMER_PROF, &PATIENCE, NULL);
    if (KINDS[number % COUNT_OF(KINDS)].run(&made)) printf("wrong %d\n", number), fflush(stdout);
  }
  announce("done", rank, ranks, announcing);
  fclose(cases);
  return MPI_Finalize();
}
