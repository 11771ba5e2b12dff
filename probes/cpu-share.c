/* Both ranks spin for the hold. Gives the share of a core that the less lucky one got. */
#include "../native/probe/experiments.h"

void probe_cpu_share(const process *self, const request *asked, outcome *out) {
  const double start = clock_now();
  const double used_before = clock_cpu();
  clock_spin(asked->hold_seconds);
  const double used = clock_cpu() - used_before;
  const double elapsed = clock_now() - start;
  const double mine = elapsed > 0 ? used / elapsed : 1;
  const double theirs = pair_swap(self, mine);
  outcome_add(out, mine < theirs ? mine : theirs);
}
