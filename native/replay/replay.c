/*
 * Usage: replay FOLDER RANKS SECONDS whole|cut ask|go LATENCY BANDWIDTH SPEED, under smpirun without privatization.
 * Repeats each rank's recording, which lasted SECONDS; of a cut one, only the calls that ended by then count. The last
 * three are factors on the links and on the processors. tally.h has what it prints.
 * Ranks beyond RANKS are helpers. With "ask" and no helpers, a recording that needs them only prints "@helpers".
 */
#include <simgrid/actor.h>
#include <simgrid/host.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"
#include "helpers.h"
#include "links.h"
#include "perform.h"
#include "timeline.h"

/* A rank that is done stays, or SimGrid would drop what it has sent. */
static const double FOR_EVER_SECONDS = 1e9;

/* The first passes with the links as they were loaded, and the second once they are changed. No clock then reads 0. */
static const double SETTLING_SECONDS = 1e-6;

static void change_links(int ranks, int rank, double latency, double bandwidth) {
  static table hosts;
  if (rank < ranks) *ITEM(sg_host_t, &hosts, rank) = sg_host_self();
  idle_for(SETTLING_SECONDS);
  if (rank == 0 && (latency != 1 || bandwidth != 1)) links_scale(latency, bandwidth, hosts.items, ranks);
  idle_for(SETTLING_SECONDS);
}

static void play(player *self, const recording *all, double seconds, int is_cut, double speed) {
  const rank_file file = all->files[self->rank];
  const double origin = clock_read();
  int step = 0, counts = 1;
  times now = {0, 0};
  slice open = {0};
  watcher waits;
  waits_start(&waits, self->rank, all->ranks);
  for (const event *next = (const event *)file.start; (const char *)next < file.end; next = event_after(next)) {
    const double real_end = now.real + next->computing + next->seconds;
    /* Past the cut it still plays on, since the others may need that to get there. */
    if (counts && is_cut && real_end > seconds) counts = 0, timeline_flush(&open), tally_finish(step, now, all->ranks);

    const double start = clock_compute(next->computing / speed, next);
    waits_enter(&waits, next, start);
    perform(self, next);
    const double end = next->flags & AS_RECORDED ? clock_compute(start + next->seconds - clock_read(), NULL) : clock_read();
    const lateness late = waits_leave(&waits, next, start, end);
    const times entered = {now.real + next->computing, start - origin}, ended = {real_end, end - origin};
    if (counts) {
      tally_event(all, self->rank, next, entered.simulated - now.simulated, (times){next->seconds, end - start}, late);
      timeline_add(&open, self->rank, next, entered, ended, late.seconds);
      step = tally_steps(tally_steps(step, now, entered, seconds), entered, ended, seconds);
    }
    now = ended;
  }
  if (counts) timeline_flush(&open), tally_finish(step, now, all->ranks);
}

static int platform_has_nonblocking(void) {
  const char *(*unserved)(void);
  *(void **)&unserved = platform_function("smpitune_unserved");
  return unserved != NULL && strstr(unserved(), "ibarrier") == NULL;
}

int main(int argc, char **argv) {
  int rank, processes;
  player self;
  CHECKED(MPI_Init, &argc, &argv);
  CHECKED(MPI_Comm_rank, MPI_COMM_WORLD, &rank);
  CHECKED(MPI_Comm_size, MPI_COMM_WORLD, &processes);
  const recording *const all = recording_open(argv[1], atoi(argv[2]));
  const int has_helpers = processes > all->ranks;
  const int needs_helpers = all->has_immediate_collectives && !platform_has_nonblocking();
  if (needs_helpers && !has_helpers && strcmp(argv[5], "ask") == 0) end_with("@helpers");

  timeline_open(all->events, all->ranks, atof(argv[3]));
  change_links(all->ranks, rank, atof(argv[6]), atof(argv[7]));
  helpers_prepare(all->ranks);
  if (rank >= all->ranks) helpers_serve(rank - all->ranks, all->ranks);
  player_start(&self, all, rank, has_helpers);
  play(&self, all, atof(argv[3]), strcmp(argv[4], "cut") == 0, atof(argv[8]));
  sg_actor_sleep_for(FOR_EVER_SECONDS);
  return MPI_Finalize();
}
