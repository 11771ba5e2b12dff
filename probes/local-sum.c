/* The arithmetic of a reduction alone: a sum of doubles into another buffer. */
#include "../native/probe/experiments.h"

static void step(const process *self, const request *asked, int turn) {
  MPI_Reduce_local(buffer_slot(self, asked, turn), buffer_slot(self, asked, !turn),
                   asked->size_bytes / (int)sizeof(double), MPI_DOUBLE, MPI_SUM);
}

void probe_local_sum(const process *self, const request *asked, outcome *out) { loop_steady(self, asked, out, step); }
