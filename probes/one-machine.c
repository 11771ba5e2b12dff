/* Gives 1 if all the members run on one kernel, as containers and network namespaces do under any host name. */
#include <stdio.h>

#include "../native/probe/experiments.h"

/* Its first digits, or 0 if it is not known. */
static unsigned boot_id(void) {
  FILE* const file = fopen("/proc/sys/kernel/random/boot_id", "r");
  if (file == NULL) return 0;
  unsigned id = 0;
  if (fscanf(file, "%x", &id) != 1) id = 0;
  fclose(file);
  return id;
}

void probe_one_machine(const process* self, const request* asked, outcome* out) {
  (void)asked;
  const unsigned boot = SIMULATED ? 0 : boot_id();
  const double largest = team_max(self, boot);
  const double least = -team_max(self, -(double)boot);
  outcome_add(out, least > 0 && least == largest);
}
