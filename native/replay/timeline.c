#include "timeline.h"

#include <stdio.h>
#include <stdlib.h>

/* A long call can end a slice early, and so can either of the two timelines. */
static const double SLICES_PER_SPAN = 4;

static FILE *file;
static double span_seconds;

void timeline_open(double events, int ranks, double seconds) {
  const char *const path = getenv("SMPITUNE_TIMELINE"), *const most = getenv("SMPITUNE_SLICES");
  if (file != NULL || path == NULL || *path == '\0' || most == NULL) return;
  if ((file = fopen(path, "wb")) == NULL) end_in_failure("its timeline cannot be written");
  if (events > atof(most)) span_seconds = SLICES_PER_SPAN * ranks * seconds / atof(most), puts("@merged");
}

static void write_slice(slice *open) {
  if (open->calls > 0 && fwrite(open, sizeof *open, 1, file) != 1) end_in_failure("its timeline cannot be written");
  open->calls = 0;
}

/* Where the simulation is slower than the real run, its spans are as much longer. */
static int is_short(times start, times end) {
  const double stretch = end.simulated > end.real && end.real > 0 ? end.simulated / end.real : 1;
  return end.real - start.real < span_seconds && end.simulated - start.simulated < span_seconds * stretch;
}

void timeline_add(slice *open, int rank, const event *done, times entered, times ended, double waiting) {
  if (file == NULL) return;
  if (!(done->flags & CONTINUES) && !(span_seconds > 0 && is_short(open->start, ended))) write_slice(open);
  if (open->calls == 0) *open = (slice){rank, done->call, .start = entered};
  if (open->call != done->call) open->call = SEVERAL_CALLS;
  open->calls += calls_in(done), open->bytes += bytes_in(done), open->waiting += waiting;
  open->inside.real += done->seconds, open->inside.simulated += ended.simulated - entered.simulated;
  open->end = ended;
}

void timeline_flush(slice *open) {
  if (file == NULL) return;
  write_slice(open);
  if (fflush(file) != 0) end_in_failure("its timeline cannot be written");
}
