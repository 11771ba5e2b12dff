/*
 * Usage: replay FOLDER RANKS SECONDS whole|cut ask|go, under smpirun without privatization. Repeats each rank's
 * recording, which lasted SECONDS; of a cut one, only the calls that ended by then count. tally.h has what it prints.
 * Ranks beyond RANKS are helpers. With "ask" and no helpers, a recording that needs them only prints "@helpers".
 */
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <stdlib.h>
#include <string.h>

#include "helpers.h"
#include "perform.h"
#include "tally.h"

/* A rank that is done stays, or SimGrid would drop what it has sent. */
static const double FOR_EVER_SECONDS = 1e9;

/* smpirun's: SimGrid would lengthen a shorter sleep. */
static const double PRECISION_SECONDS = 1e-9;

static void play(player *self, const recording *all, double seconds, int is_cut) {
  const rank_file file = all->files[self->rank];
  const double origin = simgrid_get_clock();
  int step = 0, counts = 1;
  times now = {0, 0};
  for (const event *next = (const event *)file.start; (const char *)next < file.end; next = event_after(next)) {
    const double real_end = now.real + next->computing + next->seconds;
    /* Past the cut it still plays on, since the others may need that to get there. */
    if (counts && is_cut && real_end > seconds) counts = 0, tally_finish(step, now, all->ranks);

    if (next->computing > PRECISION_SECONDS) sg_actor_sleep_for(next->computing);
    const times entered = {now.real + next->computing, simgrid_get_clock() - origin};
    perform(self, next);
    const double left = entered.simulated + next->seconds - (simgrid_get_clock() - origin);
    if ((next->flags & AS_RECORDED) && left > PRECISION_SECONDS) sg_actor_sleep_for(left);
    const times ended = {real_end, simgrid_get_clock() - origin};
    if (counts) {
      tally_event(next, list_of(next), (times){next->seconds, ended.simulated - entered.simulated}, all->events);
      step = tally_steps(tally_steps(step, now, entered, seconds), entered, ended, seconds);
    }
    now = ended;
  }
  if (counts) tally_finish(step, now, all->ranks);
}

int main(int argc, char **argv) {
  int rank, processes;
  player self;
  CHECKED(MPI_Init, &argc, &argv);
  CHECKED(MPI_Comm_rank, MPI_COMM_WORLD, &rank);
  CHECKED(MPI_Comm_size, MPI_COMM_WORLD, &processes);
  const recording *const all = recording_open(argv[1], atoi(argv[2]));
  const int has_helpers = processes > all->ranks;
  if (all->has_immediate_collectives && !has_helpers && strcmp(argv[5], "ask") == 0) tally_exit("@helpers");

  helpers_prepare(all->ranks);
  if (rank >= all->ranks) helpers_serve(rank - all->ranks, all->ranks);
  player_start(&self, all, rank, has_helpers);
  play(&self, all, atof(argv[3]), strcmp(argv[4], "cut") == 0);
  sg_actor_sleep_for(FOR_EVER_SECONDS);
  return MPI_Finalize();
}
