/*
 * Usage: speed FLOPS CALLS. Prints the seconds that each call of the kernel takes on this machine.
 * With no operations it prints what SimGrid's timer, which is the thread's own clock, reads for doing nothing.
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../probe/kernel.h"

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  const int flops = atoi(argv[1]);
  const clockid_t clock = flops > 0 ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID;
  for (int call = 0; call < atoi(argv[2]); call++) {
    struct timespec start, end;
    clock_gettime(clock, &start);
    kernel_run(flops);
    clock_gettime(clock, &end);
    printf("%.9f\n", (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec));
  }
  return 0;
}
