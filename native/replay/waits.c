#include "waits.h"

#include <stdlib.h>
#include <string.h>
#include <xbt/config.h>

typedef struct {
  double at; /* 0 until it has happened, since clocks start later */
  int rank, cause;
  double waited, waited_until;
} arrival;

/* Of a message: its sender and its receiver. Of a collective: its root, and the last rank so far. */
enum { SENDER, RECEIVER, NOBODY, ROOT = SENDER, LAST = RECEIVER };

typedef struct meeting {
  struct meeting *next;
  arrival sides[2];
  double first_left; /* of a collective; 0 until a rank has */
  int holders;
} meeting;

/* A rank's part in a meeting, and the side that it depends on. */
typedef struct {
  meeting *meeting;
  int awaited;
} part;

typedef struct {
  uint64_t name;
  int rank, size;
  uint64_t collectives;
} communicator;

/* The messages of one sender, receiver and tag that lack their other side; or a collective that lacks ranks; or a count. */
typedef struct entry {
  struct entry *next;
  uint64_t key;
  meeting *first, *last;
  int count;
} entry;

static uint64_t mixed(uint64_t hash, uint64_t more) {
  hash = (hash + more + 1) * 0x9E3779B97F4A7C15u;
  return hash ^ hash >> 29;
}

static entry **place_of(uint64_t key) {
  static entry *buckets[1 << 16];
  entry **place = &buckets[key % (sizeof buckets / sizeof *buckets)];
  while (*place != NULL && (*place)->key != key) place = &(*place)->next;
  return place;
}

static entry *entry_of(uint64_t key) {
  entry **const place = place_of(key);
  if (*place == NULL) *(*place = (malloc)(sizeof **place)) = (entry){.key = key};
  return *place;
}

static void remove_entry(entry *gone) {
  *place_of(gone->key) = gone->next;
  (free)(gone);
}

/* Its members come to the same name: from its ranks, and how many communicators of just those they have made. */
static void add_comm(watcher *self, int number, const int32_t *runs, int listed) {
  communicator made = {0};
  for (int run = 0; run < listed; run += 2) {
    if (self->rank >= runs[run] && self->rank < runs[run] + runs[run + 1]) made.rank = made.size + self->rank - runs[run];
    made.name = mixed(mixed(made.name, (uint64_t)runs[run]), (uint64_t)runs[run + 1]);
    made.size += runs[run + 1];
  }
  made.name = mixed(~made.name, (uint64_t)entry_of(mixed(made.name, (uint64_t)self->rank))->count++);
  *ITEM(communicator, &self->comms, number) = made;
}

void waits_start(watcher *self, int rank, int ranks) {
  *self = (watcher){.rank = rank, .cause = NONE};
  add_comm(self, WORLD_COMM, (int32_t[]){0, ranks}, 2);
  add_comm(self, SELF_COMM, (int32_t[]){rank, 1}, 2);
}

static uint64_t channel_of(const communicator *comm, int side, int peer, int tag) {
  return mixed(mixed(mixed(comm->name, (uint64_t)(side == SENDER ? comm->rank : peer)), (uint64_t)(side == SENDER ? peer : comm->rank)), (uint64_t)tag);
}

static meeting *new_meeting(int holders) {
  meeting *const made = (calloc)(1, sizeof *made);
  made->holders = holders;
  return made;
}

static meeting *meet_message(uint64_t key, int side, arrival own) {
  entry *const channel = entry_of(key);
  meeting *found = channel->first;
  if (found == NULL || found->sides[side].at > 0) {
    found = new_meeting(2);
    *(channel->first == NULL ? &channel->first : &channel->last->next) = found;
    channel->last = found;
  } else if ((channel->first = found->next) == NULL) {
    remove_entry(channel);
  }
  found->sides[side] = own;
  return found;
}

static part meet_collective(communicator *comm, const event *next, arrival own) {
  entry *const call = entry_of(mixed(~comm->name, comm->collectives++));
  meeting *const found = call->first != NULL ? call->first : (call->first = new_meeting(comm->size));
  const int spreads = next->action == BCAST || next->action == SCATTER || next->action == SCATTERV;
  if (own.at > found->sides[LAST].at) found->sides[LAST] = own;
  if (spreads && next->peer == comm->rank) found->sides[ROOT] = own;
  if (++call->count == comm->size) remove_entry(call);
  return (part){found, spreads && next->peer != comm->rank ? ROOT : LAST};
}

static void release(part *own) {
  if (own->meeting != NULL && --own->meeting->holders == 0) (free)(own->meeting);
  own->meeting = NULL;
}

static void hold(watcher *self, int slot, part own) {
  if (slot == NONE) self->owned++;
  part *const place = slot == NONE ? ITEM(part, &self->own, self->owned - 1) : ITEM(part, &self->slots, slot);
  release(place);
  *place = own;
}

/* Whether the rank's last standard send waited for its receiver, as native/platform/platform.cpp says; or else -1. */
static int last_send_waited(void) {
  static int is_first = 1;
  static int (*ask)(void);
  if (is_first) *(void **)&ask = platform_function("smpitune_last_send_waited");
  is_first = 0;
  return ask != NULL ? ask() : -1;
}

int waits_has_own_thresholds(void) { return last_send_waited() >= 0; }

/* A send depends on its receiver only if it is a rendezvous, which is known once it is made. */
static void settle_send(watcher *self, const event *done) {
  static int rendezvous_bytes = -1;
  if (rendezvous_bytes < 0) rendezvous_bytes = sg_cfg_get_int("smpi/send-is-detached-thresh");
  const int waited = last_send_waited();
  if (waited >= 0 ? waited : true_size(done->bytes) >= rendezvous_bytes) return;
  (done->slot == NONE ? ITEM(part, &self->own, 0) : ITEM(part, &self->slots, done->slot))->awaited = NOBODY;
}

void waits_enter(watcher *self, const event *next, double now) {
  const arrival own = {now, self->rank, self->cause, self->waited, self->waited_until};
  const int32_t *const list = list_of(next);
  const action kind = next->action;
  if (kind == NEW_COMM) add_comm(self, next->comm, list, next->listed);
  if (next->comm == NONE) return;
  communicator *const comm = ITEM(communicator, &self->comms, next->comm);

  if (kind >= BARRIER) hold(self, next->slot, meet_collective(comm, next, own));
  if (kind >= SEND && kind <= SENDRECV && kind != RECV && next->peer >= 0) {
    meeting *const message = meet_message(channel_of(comm, SENDER, next->peer, next->tag), SENDER, own);
    hold(self, next->slot, (part){message, kind == BSEND ? NOBODY : RECEIVER});
  }
  if (kind == RECV || kind == SENDRECV || (kind == PROBE && next->slot != NONE)) {
    const int peer = kind == SENDRECV ? list[0] : next->peer, tag = kind == SENDRECV ? list[1] : next->tag;
    if (peer >= 0) hold(self, next->slot, (part){meet_message(channel_of(comm, RECEIVER, peer, tag), RECEIVER, own), SENDER});
  }
}

static void take_latest(arrival *latest, const part *own, double now) {
  if (own->meeting == NULL || own->awaited == NOBODY) return;
  const arrival *const other = &own->meeting->sides[own->awaited];
  if (other->at > latest->at && other->at <= now) *latest = *other;
}

static lateness blame(watcher *self, arrival latest, double entered) {
  const double seconds = latest.at - entered;
  if (seconds <= 0) return (lateness){0, {NONE, NONE}, {0, 0}};
  /* A wait of the partner's that ended before this rank's last one has been passed on already. */
  const double passed_on = latest.waited_until < self->waited_until ? 0 : latest.waited < seconds ? latest.waited : seconds;
  const lateness late = {seconds, {latest.rank, latest.cause == self->rank ? NONE : latest.cause}, {seconds - passed_on, passed_on}};
  self->cause = late.causes[2 * passed_on > seconds];
  self->waited = seconds, self->waited_until = latest.at;
  return late;
}

/* A collective lets some ranks go later than others, which is no fault of theirs. After one that joins all, only that counts. */
static void excuse(watcher *self, action kind, double seconds, double waited, double now) {
  const int joins = kind == BARRIER || kind == ALLGATHER || kind == ALLGATHERV || kind == ALLTOALL || kind == ALLREDUCE;
  if (joins || seconds > waited) self->cause = NONE, self->waited = seconds, self->waited_until = now;
}

lateness waits_leave(watcher *self, const event *done, double entered, double now) {
  if ((done->action == SEND || done->action == SENDRECV) && done->peer >= 0 && done->comm != NONE) settle_send(self, done);
  arrival latest = {.at = entered};
  meeting *const collective = done->action >= BARRIER && self->owned > 0 ? ITEM(part, &self->own, 0)->meeting : NULL;
  if (collective != NULL && (collective->first_left == 0 || now < collective->first_left)) collective->first_left = now;
  const double first_left = collective != NULL ? collective->first_left : 0;
  for (int i = 0; i < (done->action == WAIT ? done->listed : self->owned); i++) {
    part *const own = done->action == WAIT ? ITEM(part, &self->slots, list_of(done)[i]) : ITEM(part, &self->own, i);
    take_latest(&latest, own, now), release(own);
  }
  self->owned = 0;
  if (done->action == PROBE && done->peer >= 0) {
    const entry *const channel = *place_of(channel_of(ITEM(communicator, &self->comms, done->comm), RECEIVER, done->peer, done->tag));
    const part probed = done->slot != NONE ? *ITEM(part, &self->slots, done->slot) : (part){channel != NULL ? channel->first : NULL, SENDER};
    take_latest(&latest, &probed, now);
  }
  const lateness late = blame(self, latest, entered);
  if (first_left > 0) excuse(self, done->action, now - (first_left > latest.at ? first_left : latest.at), late.seconds, now);
  return late;
}
