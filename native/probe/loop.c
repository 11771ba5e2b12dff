#include "loop.h"

#include "buffer.h"
#include "clock.h"
#include "team.h"

/* Up to this size a pair's steps follow each other. Larger ones would fall out of step, as far as there were many. */
enum { STEADY_BYTES = 65536 };

void loop_add_rows(const process *self, outcome *out, const double *starts, double *took, int calls, summary wanted) {
  team_summarise(self, took, calls, wanted);
  for (int call = 0; call < calls; call++) outcome_add_row(out, starts[call], starts[call] + took[call]);
}

static double figure_of(const team *own, double seconds, int figure) {
  const int counted = figure == OF_FIRST ? 1 : figure == OF_SENDERS ? own->size / 2 : own->size;
  const double given = figure == OF_SLOWEST ? seconds : own->member < counted ? seconds / counted : 0;
  double result = 0;
  MPI_Reduce(&given, &result, 1, MPI_DOUBLE, figure == OF_SLOWEST ? MPI_MAX : MPI_SUM, 0, own->comm);
  return result;
}

/*
 * Makes only the request's calls, and the benchmark's further steps are taken to last as the later half of those did.
 * With no barrier between them, a delay moves from rank to rank, and in the long run each has the mean of all.
 * Streams that share a link fall out of step at first, which shortens all but the slowest; in the long run each is that.
 */
static void loop_as_benchmark(const process *self, const request *asked, outcome *out, loop_step *step) {
  const method *const how = &asked->method;
  const team *const own = &self->team;
  const int later_calls = (asked->calls + 1) / 2;
  request present = *asked;
  double all = 0;
  double later = 0;
  MPI_Barrier(own->comm);
  MPI_Barrier(own->comm);
  const double start = clock_now();
  for (int call = -how->warms_up; call < asked->calls; call++) {
    const double entered = clock_now();
    step(self, &present, 0);
    const double seconds = clock_now() - entered;
    if (call >= 0) all += seconds;
    if (call >= asked->calls - later_calls) later += seconds / later_calls;
    if (how->root_moves) present.root = (present.root + 1) % own->size;
    if (how->has_barrier) MPI_Barrier(own->comm);
  }
  if (!how->has_barrier) MPI_Barrier(own->comm);
  const int further = how->steps > asked->calls ? how->steps - asked->calls : 0;
  const int evens_out = !how->has_barrier && (how->figure == OF_SLOWEST || how->figure == OF_SENDERS);
  const int in_long_run = how->figure == OF_SLOWEST ? OF_ALL : OF_SLOWEST;
  const double total = evens_out ? figure_of(own, all, how->figure) + further * figure_of(own, later, in_long_run)
                                 : figure_of(own, all + further * later, how->figure);
  outcome_add_row(out, start, start + total / (asked->calls + further));
}

/* Either the steps follow each other, and a row is the members' mean; or all start each at once, and it is the slowest's time. */
static void loop_together(const process *self, const request *asked, outcome *out, loop_step *step, int is_steady,
                          loop_step *upset) {
  double starts[MAX_CALLS + 1], took[MAX_CALLS];
  buffer_write(self, asked, asked->slots);
  if (asked->method.steps > 0) {
    loop_as_benchmark(self, asked, out, step);
    return;
  }
  /* An untimed step opens the connections, and leaves the ranks as each later step will find them. */
  if (is_steady) team_align(self);
  if (upset != NULL) upset(self, asked, 0);
  if (is_steady || self->team.size > 2) step(self, asked, 1);
  starts[0] = clock_now();
  for (int call = 0; call < asked->calls; call++) {
    if (!is_steady) team_align(self), starts[call] = clock_now();
    step(self, asked, call % 2);
    starts[call + 1] = clock_now();
    took[call] = starts[call + 1] - starts[call];
  }
  loop_add_rows(self, out, starts, took, asked->calls, is_steady ? MEAN : LARGEST);
}

void loop_steady(const process *self, const request *asked, outcome *out, loop_step *step) {
  loop_together(self, asked, out, step, self->team.size > 2 || asked->size_bytes <= STEADY_BYTES, NULL);
}

void loop_out_of_step(const process *self, const request *asked, outcome *out, loop_step *step, loop_step *upset) {
  loop_together(self, asked, out, step, 1, upset);
}

void loop_rooted(const process *self, const request *asked, outcome *out, loop_step *step) {
  loop_together(self, asked, out, step, self->team.size == 2 && asked->size_bytes <= STEADY_BYTES, NULL);
}

static void loop_apart(const process *self, const request *asked, outcome *out, loop_step *step, int sends, int computes) {
  for (int call = 0; call < asked->calls; call++) {
    if (sends) buffer_write(self, asked, asked->slots);
    team_meet(self);
    if (computes) buffer_evict(asked);
    const double start = clock_now();
    step(self, asked, 0);
    outcome_add_row(out, start, clock_now());
  }
}

void loop_with_fresh_data(const process *self, const request *asked, outcome *out, loop_step *step, int sends) {
  loop_apart(self, asked, out, step, sends, 0);
}

void loop_after_computing(const process *self, const request *asked, outcome *out, loop_step *step) {
  loop_apart(self, asked, out, step, self->leads, self->leads);
}
