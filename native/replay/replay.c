/*
 * Usage: replay FOLDER SECONDS whole|cut, under smpirun without privatization. Repeats each rank's recording, which
 * lasted SECONDS; of a cut one, only the calls that ended by then count. Prints, as sums over the ranks:
 *   @call NUMBER AS-RECORDED SIZE-CLASS CALLS BYTES REAL SIMULATED
 *   @along REAL SIMULATED      for even steps of real time
 *   @total REAL SIMULATED      of the slowest rank
 */
#include <fcntl.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "perform.h"

/* Size class n holds the sizes below 4 to the n. */
enum { MAX_CALLS = 1024, SIZE_CLASSES = 17, STEPS = 200 };

/* A rank that is done stays, or SimGrid would drop what it has sent. */
static const double FOR_EVER_SECONDS = 1e9;

typedef struct {
  double real, simulated;
} times;

static struct {
  double calls, bytes;
  times took;
} by_call[MAX_CALLS][2][SIZE_CLASSES];
static times along[STEPS + 1], slowest;
static int ranks_done;

static void print_and_exit(void) {
  for (int call = 0; call < MAX_CALLS; call++) {
    for (int cell = 0; cell < 2 * SIZE_CLASSES; cell++) {
      const int as_recorded = cell / SIZE_CLASSES, size = cell % SIZE_CLASSES;
      const times took = by_call[call][as_recorded][size].took;
      const double calls = by_call[call][as_recorded][size].calls, bytes = by_call[call][as_recorded][size].bytes;
      if (calls + bytes + took.simulated == 0) continue;
      printf("@call %d %d %d %.0f %.0f %.9g %.9g\n", call, as_recorded, size, calls, bytes, took.real, took.simulated);
    }
  }
  for (int step = 0; step <= STEPS; step++) printf("@along %.9g %.9g\n", along[step].real, along[step].simulated);
  printf("@total %.9g %.9g\n", slowest.real, slowest.simulated);
  fflush(stdout);
  _exit(0);
}

static void count(const event *done, times took) {
  int size = 0;
  for (int32_t bytes = done->bytes; bytes > 0; bytes /= 4) size++;
  const int as_recorded = (done->flags & AS_RECORDED) != 0;
  const int carries = done->action == WAIT ? done->peer != NONE : done->action != PROBE;
  by_call[done->call][as_recorded][size].calls += done->action == POLLS ? done->tag : !(done->flags & CONTINUES);
  by_call[done->call][as_recorded][size].bytes += carries ? done->bytes : 0;
  by_call[done->call][as_recorded][size].took.real += took.real;
  by_call[done->call][as_recorded][size].took.simulated += took.simulated;
}

/* Notes the steps that a rank passes on its way from `from` to `to`. */
static int pass_steps(int step, times from, times to, double seconds) {
  for (; step <= STEPS && step * seconds / STEPS < to.real; step++) {
    const double real = step * seconds / STEPS;
    along[step].real += real;
    along[step].simulated += from.simulated + (to.simulated - from.simulated) * (real - from.real) / (to.real - from.real);
  }
  return step;
}

static void finish(int step, times end, int ranks) {
  for (; step <= STEPS; step++) along[step].real += end.real, along[step].simulated += end.simulated;
  if (end.real > slowest.real) slowest.real = end.real;
  if (end.simulated > slowest.simulated) slowest.simulated = end.simulated;
  if (++ranks_done == ranks) print_and_exit();
}

static const char *map_recording(const char *folder, int rank, size_t *bytes) {
  char path[256];
  struct stat status;
  snprintf(path, sizeof path, "%s/rank-%d.calls", folder, rank);
  const int file = open(path, O_RDONLY);
  if (file < 0 || fstat(file, &status) != 0) MPI_Abort(MPI_COMM_WORLD, 1);
  *bytes = (size_t)status.st_size;
  const char *const memory = mmap(NULL, *bytes + 1, PROT_READ, MAP_PRIVATE, file, 0);
  if (memory == MAP_FAILED) MPI_Abort(MPI_COMM_WORLD, 1);
  close(file);
  return memory;
}

int main(int argc, char **argv) {
  int rank, ranks, step = 0, counts = 1;
  size_t bytes;
  player self;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const double seconds = atof(argv[2]), origin = simgrid_get_clock();
  const int is_cut = strcmp(argv[3], "cut") == 0;
  const char *const events = map_recording(argv[1], rank, &bytes);
  player_start(&self);

  times now = {0, 0};
  for (size_t at = 0; at < bytes;) {
    const event *const next = (const event *)(events + at);
    const double real_end = now.real + next->computing + next->seconds;
    at += sizeof *next + sizeof(int32_t) * (size_t)next->listed;
    if (next->action >= ACTIONS || next->call >= MAX_CALLS || at > bytes) MPI_Abort(MPI_COMM_WORLD, 1);
    /* Past the cut it still plays on, since the others may need that to get there. */
    if (counts && is_cut && real_end > seconds) counts = 0, finish(step, now, ranks);

    if (next->computing > 0) sg_actor_sleep_for(next->computing);
    const times entered = {now.real + next->computing, simgrid_get_clock() - origin};
    perform(&self, next, (const int32_t *)(next + 1));
    const double left = entered.simulated + next->seconds - (simgrid_get_clock() - origin);
    if ((next->flags & AS_RECORDED) && left > 0) sg_actor_sleep_for(left);
    const times ended = {real_end, simgrid_get_clock() - origin};
    if (counts) {
      count(next, (times){next->seconds, ended.simulated - entered.simulated});
      step = pass_steps(pass_steps(step, now, entered, seconds), entered, ended, seconds);
    }
    now = ended;
  }
  if (counts) finish(step, now, ranks);
  sg_actor_sleep_for(FOR_EVER_SECONDS);
  return MPI_Finalize();
}
