/* Gives the bytes of the name of a rank's host. */
#include "../native/probe/experiments.h"

void probe_host_name(const process *self, const request *asked, outcome *out) {
  if (!self->leads || asked->ranks[0] < 0 || asked->ranks[0] >= self->ranks) return;
  for (const char *at = self->hosts.names[asked->ranks[0]]; *at != '\0'; at++) outcome_add(out, (unsigned char)*at);
}
