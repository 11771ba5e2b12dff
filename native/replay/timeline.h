/*
 * Writes the calls to the file that SMPITUNE_TIMELINE names, if that is set: each as a `slice`, in the order in which they
 * end. With more than SMPITUNE_SLICES events, short calls that follow each other share a slice, and it prints "@merged".
 */
#ifndef SMPITUNE_TIMELINE_H
#define SMPITUNE_TIMELINE_H

#include "tally.h"

enum { SEVERAL_CALLS = -1 };

/* src/check/replay/trace.ts reads these. */
typedef struct {
  double rank, call, calls, bytes, waiting;
  times start, end, inside;
} slice;

void timeline_open(double events, int ranks, double seconds);

/* `open` is the rank's own, and zeroed at first. */
void timeline_add(slice *open, int rank, const event *done, times entered, times ended, double waiting);

void timeline_flush(slice *open);

#endif
