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

/* Either the steps follow each other, and a row is the members' mean; or all start each at once, and it is the slowest's time. */
static void loop_together(const process *self, const request *asked, outcome *out, loop_step *step, int is_steady) {
  double starts[MAX_CALLS + 1], took[MAX_CALLS];
  buffer_write(self, asked, asked->slots);
  /* An untimed step opens the connections, and leaves the ranks as each later step will find them. */
  if (is_steady) team_align(self);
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
  loop_together(self, asked, out, step, self->team.size > 2 || asked->size_bytes <= STEADY_BYTES);
}

void loop_rooted(const process *self, const request *asked, outcome *out, loop_step *step) {
  loop_together(self, asked, out, step, self->team.size == 2 && asked->size_bytes <= STEADY_BYTES);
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
