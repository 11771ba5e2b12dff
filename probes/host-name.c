/* Gives the bytes of the name of a rank's host. The scale is the rank. */
#include "../native/experiments.h"

void probe_host_name(const pair *self, const request *asked, outcome *out) {
  if (asked->scale < 0 || asked->scale >= self->ranks) return;
  for (const char *at = self->hosts.names[asked->scale]; *at != '\0' && out->count < MAX_VALUES; at++) {
    outcome_add(out, (unsigned char)*at);
  }
}
