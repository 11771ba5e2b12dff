#include "serve.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "experiments.h"
#include "buffer.h"
#include "clock.h"
#include "input.h"
#include "orders.h"
#include "protocol.h"
#include "watchdog.h"

/* How often the leader shows the others that it lives, and at the latest prints what it has. */
static const double BEAT_SECONDS = 1e-3 * INPUT_WAIT_MILLISECONDS;

/* After printing, the launcher and the controller need a core for a moment. */
static const double SETTLE_SECONDS = 0.01;

typedef struct {
  process *self;
  double patience_seconds;
  double last_beat;
  outcome outcomes[MAX_GROUP];
} leader;

/* Returns the request that needs the most memory if a member lacks that, and otherwise NULL. */
static const request *prepare(process *self, const orders *group) {
  const request *largest = group->requests;
  for (const request *asked = largest; asked < group->requests + group->count; asked++) {
    if (buffer_bytes_for(asked, asked->slots) > buffer_bytes_for(largest, largest->slots)) largest = asked;
  }
  watchdog_feed(group->patience_seconds);
  team_connect(self);
  return buffer_reserve(self, buffer_bytes_for(largest, largest->slots)) ? NULL : largest;
}

static void run_request(const process *self, const request *asked, outcome *out, double patience_seconds) {
  watchdog_feed(patience_seconds);
  out->count = 0;
  outcome_reserve(out, 3 * MAX_CALLS);
  /* A few bytes between two named ranks disturb nobody, and a meeting of many would take most of their time. */
  const int is_small = asked->ranks[1] != NOBODY && asked->size_bytes <= (int)sizeof(double);
  /* A benchmark's method starts with a barrier of its own. */
  if (!is_small && asked->method.steps == 0) team_meet(self);
  EXPERIMENTS[asked->experiment].run(self, asked, out);
}

static void beat(leader *state) {
  watchdog_feed(state->patience_seconds);
  if (!SIMULATED) orders_announce(state->self, ORDER_BEAT, state->patience_seconds);
  state->last_beat = clock_wall();
}

static int beat_is_due(const leader *state) { return clock_wall() - state->last_beat > BEAT_SECONDS; }

/* Printing waits for the end of the group, so that nothing else runs during the timings. */
static int lead_group(leader *state, const orders *group) {
  int printed = 0;
  const double called = clock_now();
  orders_give(state->self, group);
  const request *too_large = prepare(state->self, group);
  /* The budget is for measuring, and waking a team is none. */
  if (state->self->team.name != TEAM_PAIR) clock_forget_since(called);
  if (too_large != NULL) {
    protocol_say("memory", too_large->size_bytes);
    return 0;
  }
  for (int i = 0; i < group->count; i++) {
    run_request(state->self, &group->requests[i], &state->outcomes[i], state->patience_seconds);
    const int due = beat_is_due(state);
    /* A simulation is disturbed by nothing, and its own clock says little of how long the controller has waited. */
    if (due || SIMULATED || i + 1 == group->count) {
      for (; printed <= i; printed++) protocol_outcome(group->requests[printed].id, &state->outcomes[printed]);
    }
    if (due) beat(state);
  }
  return 1;
}

/* A batch is "patience,request,request...". Returns 0 if the probe cannot go on. */
static int lead_batch(leader *state, char *batch) {
  char *rest;
  char *word = strtok_r(batch, ",", &rest);
  if (word == NULL) return 1;
  const double patience_seconds = atof(word);
  if (patience_seconds > state->patience_seconds) {
    state->patience_seconds = patience_seconds;
    beat(state);
  }

  int last_id = 0;
  for (word = strtok_r(NULL, ",", &rest); word != NULL;) {
    orders group = {.patience_seconds = state->patience_seconds};
    for (; word != NULL && group.count < MAX_GROUP; word = strtok_r(NULL, ",", &rest)) {
      if (!protocol_parse(word, &group.requests[group.count])) {
        protocol_say("refused", last_id);
        return 0;
      }
      if (group.requests[group.count].team != group.requests[0].team) break;
      last_id = group.requests[group.count++].id;
    }
    if (!lead_group(state, &group)) return 0;
    if (word != NULL) clock_sleep(SETTLE_SECONDS);
  }
  /* Twice, because a launcher's tag may break one line. */
  protocol_say("done", last_id);
  protocol_say("done", last_id);
  return 1;
}

/* The controller sends a line only after the last was answered, so a read never holds two. */
static int read_line(leader *state, char *line) {
  for (int used = 0; used + 1 < INPUT_BYTES;) {
    const int got = input_read(state->self, line + used, INPUT_BYTES - 1 - used, state->patience_seconds);
    if (got == INPUT_ENDED) return 0;
    if (got == 0) beat(state);
    used += got;
    if (got > 0 && line[used - 1] == '\n') {
      line[used - 1] = '\0';
      return strcmp(line, "quit") != 0;
    }
  }
  return 0;
}

void serve_as_leader(process *self, char *batch, double patience_seconds) {
  leader state = {.self = self, .patience_seconds = patience_seconds, .last_beat = clock_wall()};
  char line[INPUT_BYTES];
  orders_announce(self, ORDER_FIRST_BEAT, patience_seconds);
  if (batch != NULL) {
    lead_batch(&state, batch);
  } else {
    while (read_line(&state, line) && lead_batch(&state, line)) continue;
  }
  protocol_say("bye", 0);
  orders_announce(self, ORDER_QUIT, 0);
  for (int i = 0; i < MAX_GROUP; i++) free(state.outcomes[i].values);
}

void serve_as_follower(process *self) {
  orders group = {.count = ORDER_FIRST_BEAT};
  outcome unused = {0};
  /* It will hear nothing before the end, and still goes when its launcher does. */
  if (self->is_apart && self->rank != self->partner) watchdog_feed(DBL_MAX);
  for (orders_receive(self, &group); group.count != ORDER_QUIT; orders_receive(self, &group)) {
    watchdog_feed(group.patience_seconds);
    if (group.count == ORDER_READ) input_hand_on(self);
    if (group.count <= 0 || prepare(self, &group) != NULL) continue;
    for (int i = 0; i < group.count; i++) run_request(self, &group.requests[i], &unused, group.patience_seconds);
  }
  free(unused.values);
}
