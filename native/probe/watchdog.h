/* Ends a rank that nobody else can: its launcher is gone, or its link is cut. */
#ifndef SMPITUNE_WATCHDOG_H
#define SMPITUNE_WATCHDOG_H

void watchdog_start(double patience_seconds);

/* The rank is alive, and may now be silent for this long. */
void watchdog_feed(double patience_seconds);

#endif
