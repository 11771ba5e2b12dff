/* Times MPI_Wtime, ten clock readings to a row. */
#include "../native/probe/experiments.h"

/* The two readings that time the row put the cost of one inside it: that is the tenth. */
enum { INNER_READINGS = 9 };

void probe_wtime(const process *self, const request *asked, outcome *out) {
  for (int call = 0; self->leads && call < asked->calls; call++) {
    const double start = clock_now();
    for (int i = 0; i < INNER_READINGS; i++) MPI_Wtime();
    outcome_add_row(out, start, clock_now());
  }
}
