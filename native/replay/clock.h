/* A rank's time. A compiled platform lets it run ahead of SimGrid's, which joins its sleeps into fewer. */
#ifndef SMPITUNE_CLOCK_H
#define SMPITUNE_CLOCK_H

#include "../record/events.h"

/* Computes for so long, and gets ready for that event, or with NULL for anything. Gives the rank's time. */
double clock_compute(double seconds, const event *next);

double clock_read(void);

/* Whether the platform is a compiled one of ours. It is known from the first call of clock_compute on. */
int clock_is_compiled(void);

#endif
