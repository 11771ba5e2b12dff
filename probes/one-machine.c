/* Gives 1 if all the members run on one kernel, as containers and network namespaces do, whatever their hosts' names. */
#include <stdio.h>

#include "../native/probe/experiments.h"

void probe_one_machine(const process* self, const request* asked, outcome* out) {
  (void)asked;
  unsigned boot = 0;
  FILE* const file = SIMULATED ? NULL : fopen("/proc/sys/kernel/random/boot_id", "r");
  if (file != NULL) {
    if (fscanf(file, "%x", &boot) != 1) boot = 0;
    fclose(file);
  }
  const double largest = team_max(self, boot);
  const double least = -team_max(self, -(double)boot);
  outcome_add(out, least > 0 && least == largest);
}
