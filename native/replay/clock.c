#include "clock.h"

#include <math.h>
#include <simgrid/actor.h>
#include <simgrid/engine.h>

#include "recording.h"
#include "tools.h"

/* As in native/platform/platform.cpp. */
static double (*run_ahead)(double computing_seconds, double message_bytes);

/* The largest message that the event posts, or INFINITY if it needs SimGrid's clock whatever the size. */
static double largest_of(const event *next) {
  if (next == NULL || (next->flags & AS_RECORDED)) return INFINITY;
  const double bytes = (double)true_size(next->bytes);
  if (next->action == SEND || ((next->action == RECV || next->action == SENDRECV) && next->peer >= 0)) return bytes;
  return next->action == NOTHING || next->action == WAIT || (next->action >= BARRIER && next->slot == NONE) ? 0 : INFINITY;
}

double clock_compute(double seconds, const event *next) {
  static int is_first = 1;
  if (is_first) is_first = 0, *(void **)&run_ahead = platform_function("smpitune_run_ahead");
  if (seconds <= PRECISION_SECONDS) seconds = 0;
  if (run_ahead != NULL) return run_ahead(seconds, largest_of(next));
  if (seconds > 0) sg_actor_sleep_for(seconds);
  return simgrid_get_clock();
}

double clock_read(void) { return run_ahead != NULL ? run_ahead(0, 0) : simgrid_get_clock(); }

int clock_is_compiled(void) { return run_ahead != NULL; }
