/* Times a short exchange after both ranks have computed. The size is for how many microseconds. */
#include "../native/probe/experiments.h"

void probe_after_computing(const process *self, const request *asked, outcome *out) {
  pair_swap(self, 0);
  for (int call = 0; call < asked->calls; call++) {
    const double end = clock_now() + 1e-6 * asked->size_bytes;
    if (asked->size_bytes > 0) buffer_evict(asked);
    if (asked->size_bytes > 0) clock_spin(end - clock_now());
    const double start = clock_now();
    pair_swap(self, 0);
    outcome_add_row(out, start, clock_now());
  }
}
