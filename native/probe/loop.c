#include "loop.h"

#include "buffer.h"
#include "clock.h"
#include "team.h"

/* Up to this size, how the ranks entered the loop shows in its first step, so that one is not timed. */
enum { SETTLING_BYTES = 65536 };

/* A simulation has few steps to average over, so it settles wherever that is cheap. A first collective also sets up. */
enum { SETTLING_SIMULATED_MEMBERS = 32, SETTLING_SIMULATED_BYTES = 8 };

static int settles(const process *self, const request *asked) {
  if (!SIMULATED) return asked->size_bytes <= SETTLING_BYTES;
  return self->team.size <= SETTLING_SIMULATED_MEMBERS || asked->size_bytes <= SETTLING_SIMULATED_BYTES;
}

void loop_steady(const process *self, const request *asked, outcome *out, loop_step *step) {
  buffer_write(self, asked, asked->slots);
  team_align(self);
  if (settles(self, asked)) step(self, asked, 1);
  double start = clock_now();
  for (int call = 0; call < asked->calls; call++) {
    step(self, asked, call % 2);
    const double end = clock_now();
    outcome_add_row(out, start, end);
    start = end;
  }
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
