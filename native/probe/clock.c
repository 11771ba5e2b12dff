#include "clock.h"

#include <errno.h>
#include <sched.h>
#include <time.h>

#if SIMULATED

void clock_start(void) {}

double clock_now(void) { return MPI_Wtime(); }

double clock_wall(void) { return MPI_Wtime(); }

void clock_forget_since(double reading) { (void)reading; }

/* A simulated process never waits for a core. */
double clock_cpu(void) { return MPI_Wtime(); }

#else

static time_t origin;
static double forgotten;

static double read_clock(clockid_t clock, time_t zero) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)(now.tv_sec - zero) + 1e-9 * (double)now.tv_nsec;
}

void clock_start(void) { origin = (time_t)read_clock(CLOCK_MONOTONIC, 0); }

double clock_wall(void) { return read_clock(CLOCK_MONOTONIC, origin); }

double clock_now(void) { return clock_wall() - forgotten; }

void clock_forget_since(double reading) { forgotten = clock_wall() - reading; }

double clock_cpu(void) { return read_clock(CLOCK_THREAD_CPUTIME_ID, 0); }

#endif

/* smpicc turns nanosleep into a simulated sleep. */
void clock_sleep(double seconds) {
  struct timespec left;
  left.tv_sec = (time_t)seconds;
  left.tv_nsec = (long)(1e9 * (seconds - (double)left.tv_sec));
  while (nanosleep(&left, &left) != 0 && errno == EINTR) continue;
}

void clock_spin(double seconds) {
  if (SIMULATED) {
    clock_sleep(seconds);
    return;
  }
  const double end = clock_now() + seconds;
  while (clock_now() < end) continue;
}

void clock_await(double instant) {
  const double YIELDING_SECONDS = 20e-6;
  if (SIMULATED) {
    const double left = instant - clock_now();
    if (left > 0) clock_sleep(left);
    return;
  }
  for (double left; (left = instant - clock_now()) > 0;) {
    if (left > YIELDING_SECONDS) sched_yield();
  }
}
