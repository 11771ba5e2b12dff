#include "watchdog.h"

#include "clock.h"

#if SIMULATED

/* Simulated ranks share one process, which the controller can always reach. */
void watchdog_start(double patience_seconds) { (void)patience_seconds; }
void watchdog_feed(double patience_seconds) { (void)patience_seconds; }

#else

#include <poll.h>
#include <pthread.h>
#include <unistd.h>

/* Rare enough to spoil only a timing or two, which trimming removes. */
static const double CHECK_SECONDS = 0.5;

/* The controller times out first, because it can say more about the cause. */
static const double GRACE_SECONDS = 3;

enum { EXIT_ABANDONED = 70 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static double deadline;

static int overdue(void) {
  pthread_mutex_lock(&lock);
  const int late = clock_wall() > deadline;
  pthread_mutex_unlock(&lock);
  return late;
}

static int nobody_listens(void) {
  struct pollfd output = {STDOUT_FILENO, 0, 0};
  return poll(&output, 1, 0) > 0 && (output.revents & (POLLERR | POLLHUP)) != 0;
}

/* This thread never calls MPI. */
static void *watch(void *unused) {
  const pid_t parent = getppid();
  while (getppid() == parent && !nobody_listens() && !overdue()) clock_sleep(CHECK_SECONDS);
  _exit(EXIT_ABANDONED);
  return unused;
}

void watchdog_start(double patience_seconds) {
  pthread_t thread;
  watchdog_feed(patience_seconds);
  if (pthread_create(&thread, NULL, watch, NULL) == 0) pthread_detach(thread);
}

void watchdog_feed(double patience_seconds) {
  pthread_mutex_lock(&lock);
  deadline = clock_wall() + patience_seconds + GRACE_SECONDS;
  pthread_mutex_unlock(&lock);
}

#endif
