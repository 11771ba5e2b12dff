/* Times a short exchange after both ranks have computed. The size is for how many microseconds. */
#include "../native/probe/experiments.h"

void probe_after_computing(const process *self, const request *asked, outcome *out) {
  double starts[MAX_CALLS], took[MAX_CALLS];
  team_align(self);
  pair_swap(self, 0);
  for (int call = 0; call < asked->calls; call++) {
    const double end = clock_now() + 1e-6 * asked->size_bytes;
    if (asked->size_bytes > 0) buffer_evict(asked);
    if (asked->size_bytes > 0) clock_spin(end - clock_now());
    starts[call] = clock_now();
    pair_swap(self, 0);
    took[call] = clock_now() - starts[call];
  }
  loop_add_rows(self, out, starts, took, asked->calls, MEAN);
}
