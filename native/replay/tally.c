#include "tally.h"

#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

#include <xbt/config.h>

/* Size class n holds the sizes below 4 to the n. */
enum { SIZE_CLASSES = 22, STEPS = 200, EVENTS_PER_LOOK = 256 };

static struct {
  double calls, bytes;
  times took;
  double waiting;
} by_call[MAX_CALLS][2][SIZE_CLASSES];
typedef struct {
  double computing, transferring, waiting, copied, holding_up;
} shares;
static table by_rank;
static times along[STEPS + 1], slowest, strided;
static long long unreceived;



static void add(times *sum, times more) { sum->real += more.real, sum->simulated += more.simulated; }

static void show_progress(double events) {
  static long long done;
  static time_t shown;
  struct timespec now;
  if (++done % EVENTS_PER_LOOK != 1) return;
  /* The brackets keep smpicc's macro off, which would give the simulated time. */
  (clock_gettime)(CLOCK_MONOTONIC, &now);
  if (now.tv_sec == shown) return;
  shown = now.tv_sec;
  printf("@progress %.6g\n", (double)done / events);
  fflush(stdout);
}

static void share_out(int rank, const event *done, double computing, double seconds, lateness late) {
  shares *const own = ITEM(shares, &by_rank, rank);
  own->computing += computing, own->waiting += late.seconds;
  *((done->flags & AS_RECORDED) || done->action == POLLS ? &own->copied : &own->transferring) += seconds - late.seconds;
  for (int i = 0; i < 2; i++) {
    if (late.causes[i] != NONE) ITEM(shares, &by_rank, late.causes[i])->holding_up += late.shares[i];
  }
}

void tally_event(const recording *all, int rank, const event *done, double computing, times took, lateness late) {
  int size = 0;
  for (long long bytes = true_size(done->bytes); bytes > 0; bytes /= 4) size++;
  const int as_recorded = (done->flags & AS_RECORDED) != 0;
  by_call[done->call][as_recorded][size].calls += calls_in(done);
  by_call[done->call][as_recorded][size].bytes += bytes_in(done);
  by_call[done->call][as_recorded][size].waiting += late.seconds;
  share_out(rank, done, computing, took.simulated, late);
  add(&by_call[done->call][as_recorded][size].took, took);
  if (done->flags & STRIDED) add(&strided, took);

  const int receives = done->action == RECV || (done->action == PROBE && done->slot != NONE);
  if (done->peer != NONE && (receives || (done->action >= SEND && done->action <= SENDRECV))) unreceived += receives ? -1 : 1;
  if (done->action == SENDRECV && list_of(done)[0] != NONE) unreceived--;
  show_progress(all->events);
}

int tally_steps(int step, times from, times to, double seconds) {
  for (; step <= STEPS && step * seconds / STEPS < to.real; step++) {
    const double real = step * seconds / STEPS;
    add(&along[step], (times){real, from.simulated + (to.simulated - from.simulated) * (real - from.real) / (to.real - from.real)});
  }
  return step;
}

void tally_finish(int step, times end, int ranks) {
  static int ranks_done;
  for (; step <= STEPS; step++) add(&along[step], end);
  if (end.real > slowest.real) slowest.real = end.real;
  if (end.simulated > slowest.simulated) slowest.simulated = end.simulated;
  if (++ranks_done < ranks) return;

  for (int call = 0; call < MAX_CALLS; call++) {
    for (int cell = 0; cell < 2 * SIZE_CLASSES; cell++) {
      const int as_recorded = cell / SIZE_CLASSES, size = cell % SIZE_CLASSES;
      const times took = by_call[call][as_recorded][size].took;
      const double calls = by_call[call][as_recorded][size].calls, bytes = by_call[call][as_recorded][size].bytes;
      if (calls + bytes + took.simulated == 0) continue;
      printf("@call %d %d %d %.0f %.0f %.9g %.9g %.9g\n", call, as_recorded, size, calls, bytes, took.real, took.simulated,
             by_call[call][as_recorded][size].waiting);
    }
  }
  for (int rank = 0; rank < ranks; rank++) {
    const shares *const own = ITEM(shares, &by_rank, rank);
    printf("@rank %.9g %.9g %.9g %.9g %.9g\n", own->computing, own->transferring, own->waiting, own->copied, own->holding_up);
  }
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  printf("@needs %d %.0f %d\n", sg_cfg_get_int("smpi/send-is-detached-thresh"), 1024.0 * (double)usage.ru_maxrss,
         waits_has_own_thresholds());
  printf("@strided %.9g %.9g\n@unreceived %lld\n", strided.real, strided.simulated, unreceived);
  for (step = 0; step <= STEPS; step++) printf("@along %.9g %.9g\n", along[step].real, along[step].simulated);
  printf("@total %.9g %.9g", slowest.real, slowest.simulated);
  end_with("");
}
