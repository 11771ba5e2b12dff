/* A rank's file of events, written through a buffer of fixed size. */
#ifndef SMPITUNE_JOURNAL_H
#define SMPITUNE_JOURNAL_H

#include <time.h>

#include "call.h"

static inline double journal_clock(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

extern volatile int journal_is_recording;

/* The program goes on, unrecorded. The first reason counts, unless a later one spoils what was recorded. */
void journal_stop(const char *reason);

/* Processes of another job, which the program has started or met. */
void journal_count_outsiders(int processes);

/* Starts the clock. */
void journal_open(int file, long long most_bytes);

/* Sets a call's times. */
void journal_time(event *timed, double entered, double left);

/* Gives the event's place. Further events of the same call continue it, and take no time. */
long long journal_add(event *added, const int32_t *list);

/* Puts in what only a request's end has shown: the peer, the tag and the bytes. */
void journal_correct(long long place, const event *corrected);

/* A poll that failed only counts. `polled` stands for what it asked about. */
void journal_count_poll(const event *failed, word polled);

/* Comes before the event of a poll that succeeded. If the program only spun until then, the polls become its time. */
void journal_end_polls(event *succeeded, word polled);

typedef struct {
  const char *ending;
  int outsiders;
  long long calls;
  double seconds, mpi_seconds;
} journal_totals;

journal_totals journal_close(void);

#endif
