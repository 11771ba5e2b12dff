/* Times the kernel while both ranks run it. The size is its operations. Above scale 0, the rows are the partner's. */
#include "../native/experiments.h"
#include "../native/kernel.h"

void probe_compute(const pair *self, const request *asked, outcome *out) {
  for (int call = 0; call < asked->calls; call++) {
    const double start = clock_now();
    if (!SIMULATED) kernel_run(asked->size_bytes);
    const double mine = SIMULATED ? 0 : clock_now() - start;
    const double theirs = pair_swap(self, mine);
    outcome_add_row(out, start, start + (asked->scale > 0 ? theirs : mine));
  }
}
