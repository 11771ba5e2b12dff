/* Times the kernel, whose operations are the size: on the rank that is named, or else while the whole team runs it. */
#include "../native/probe/experiments.h"
#include "../native/probe/kernel.h"

void probe_compute(const process *self, const request *asked, outcome *out) {
  const int named = asked->ranks[0], runs = !SIMULATED && (named == NOBODY || named == self->rank);
  for (int call = 0; call < asked->calls; call++) {
    const double start = clock_now();
    if (runs) kernel_run(asked->size_bytes);
    const double mine = runs ? clock_now() - start : 0, theirs = team_max(self, mine);
    outcome_add_row(out, start, start + (named == NOBODY ? mine : theirs));
  }
}
