#include "kernel.h"

/* Two arrays of this many doubles fit in a second-level cache, but not in the first. */
enum { CELLS = 4000, FLOPS_PER_CELL = 5 };

static double before[CELLS + 2], after[CELLS + 2];

/* Read by nobody, but the compiler cannot know that. */
static volatile double result;

static void sweep(const double *from, double *to) {
  for (int i = 1; i <= CELLS; i++) to[i] = 0.25 * (from[i - 1] + from[i + 1]) + 0.4 * from[i] + 1;
}

void kernel_run(int flops) {
  for (int done = 0; done < flops; done += 2 * CELLS * FLOPS_PER_CELL) {
    sweep(before, after);
    sweep(after, before);
  }
  result = before[CELLS / 2];
}
