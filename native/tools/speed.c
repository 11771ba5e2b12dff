/* Usage: speed FLOPS CALLS. Prints the seconds that each call of the kernel takes on this machine. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../kernel.h"

int main(int argc, char **argv) {
  for (int call = 0; argc > 2 && call < atoi(argv[2]); call++) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    kernel_run(atoi(argv[1]));
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("%.9f\n", (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec));
  }
  return 0;
}
