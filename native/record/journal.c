#include "journal.h"

#include <errno.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1 << 20 };

/* With less computing than this between its polls, a program is only waiting. */
static const double SPIN_SECONDS = 1e-6;

static struct {
  int file;
  char buffer[BUFFER_BYTES];
  size_t used;
  long long flushed, most_bytes;
  double last_left;
  journal_totals totals;
} journal;

/* The polls that have failed since the last event: one event for each call, and their times. */
enum { POLLING_CALLS = 16 };
static struct {
  event by_call[POLLING_CALLS];
  int calls, count;
  double first_computing, computing, seconds[POLLING_CALLS];
  uint64_t polled; /* a bit for each thing that was asked about */
} polls;

volatile int journal_is_recording;

static const char *volatile ending = "whole";

void journal_stop(const char *reason) {
  if (journal_is_recording || strcmp(reason, "full") != 0) ending = reason;
  journal_is_recording = 0;
}

void journal_count_outsiders(int processes) { journal.totals.outsiders += processes; }

static void write_at(const char *bytes, size_t count, long long place) {
  while (count > 0) {
    const ssize_t wrote = pwrite(journal.file, bytes, count, (off_t)place);
    if (wrote < 0 && errno == EINTR) continue;
    if (wrote <= 0) {
      journal_stop("unwritable");
      return;
    }
    bytes += wrote, count -= (size_t)wrote, place += wrote;
  }
}

static void flush(void) {
  write_at(journal.buffer, journal.used, journal.flushed);
  journal.flushed += (long long)journal.used;
  journal.used = 0;
}

/* Never across a flush, so that a correction finds it in one place. */
static void append(const void *bytes, size_t count) {
  if (journal.used + count > BUFFER_BYTES) flush();
  if (count > BUFFER_BYTES) {
    write_at(bytes, count, journal.flushed);
    journal.flushed += (long long)count;
  } else if (count > 0) {
    memcpy(journal.buffer + journal.used, bytes, count);
    journal.used += count;
  }
}

static long long put(const event *added, const int32_t *list) {
  const long long place = journal.flushed + (long long)journal.used;
  const size_t listed = sizeof *list * (size_t)added->listed;
  if (place + (long long)(sizeof *added + listed) > journal.most_bytes) journal_stop("full");
  if (!journal_is_recording) return NONE;
  append(added, sizeof *added);
  append(list, listed);
  journal.totals.calls += added->action == POLLS ? added->tag : !(added->flags & CONTINUES);
  journal.totals.seconds += (double)added->computing + added->seconds;
  journal.totals.mpi_seconds += added->seconds;
  return place;
}

static void put_polls(void) {
  for (int i = 0; i < polls.calls; i++) {
    polls.by_call[i].computing = i == 0 ? (float)(polls.first_computing + polls.computing) : 0;
    polls.by_call[i].seconds = (float)polls.seconds[i];
    put(&polls.by_call[i], NULL);
  }
  polls.calls = polls.count = 0;
}

void journal_open(int file, long long most_bytes) {
  memset(journal.buffer, 1, BUFFER_BYTES);
  journal.file = file;
  journal.most_bytes = most_bytes;
  journal.last_left = journal_clock();
}

void journal_time(event *timed, double entered, double left) {
  timed->computing = (float)(entered - journal.last_left);
  timed->seconds = (float)(left - entered);
  journal.last_left = left;
}

long long journal_add(event *added, const int32_t *list) {
  if (polls.count > 0) put_polls();
  const long long place = put(added, list);
  added->flags |= CONTINUES;
  added->computing = added->seconds = 0;
  return place;
}

void journal_correct(long long place, const event *corrected) {
  const size_t from = offsetof(event, peer), count = sizeof *corrected - from;
  if (place == NONE) return;
  if (place >= journal.flushed) {
    memcpy(journal.buffer + (place - journal.flushed) + from, &corrected->peer, count);
  } else {
    write_at((const char *)corrected + from, count, place + (long long)from);
  }
}

static uint64_t bit_of(const event *poll, word polled) {
  return (uint64_t)1 << ((((uint64_t)polled + poll->call) * 0x9E3779B97F4A7C15u) >> 58);
}

void journal_count_poll(const event *failed, word polled) {
  if (polls.count == INT32_MAX) put_polls();
  if (polls.count++ == 0) {
    polls.first_computing = failed->computing;
    polls.computing = 0, polls.polled = 0;
  } else {
    polls.computing += failed->computing;
  }
  int own = 0;
  while (own < polls.calls && polls.by_call[own].call != failed->call) own++;
  if (own == polls.calls) {
    const int cost = failed->action == PROBE ? COST_OF_IPROBE : COST_OF_TEST;
    polls.by_call[polls.calls] = (event){.call = failed->call, .action = POLLS, .comm = NONE, .slot = NONE, .peer = cost};
    polls.seconds[polls.calls++] = 0;
  }
  polls.by_call[own].tag++;
  polls.seconds[own] += failed->seconds;
  polls.polled |= bit_of(failed, polled);
}

void journal_end_polls(event *succeeded, word polled) {
  double waited = polls.computing + succeeded->computing;
  if (polls.count == 0 || !(polls.polled & bit_of(succeeded, polled)) || waited > polls.count * SPIN_SECONDS) return;
  for (int i = 0; i < polls.calls; i++) {
    waited += polls.seconds[i];
    polls.seconds[i] = 0;
    polls.by_call[i].peer = NO_COST;
  }
  polls.computing = 0;
  succeeded->computing = 0;
  succeeded->seconds += (float)waited;
}

void record_other(call *made) {
  made->event.action = NOTHING;
  made->event.flags |= AS_RECORDED;
  journal_add(&made->event, NULL);
}

journal_totals journal_close(void) {
  flush();
  if (close(journal.file) != 0) journal_stop("unwritable");
  journal.totals.ending = ending;
  return journal.totals;
}
