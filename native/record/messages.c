/* Point-to-point calls, as they start. */
#include <stdlib.h>

#include "journal.h"
#include "requests.h"

/* NULL for one that reaches beyond this job, whose calls are replayed as their duration. */
static entry *comm_of(call *made) {
  entry *const comm = handles_find(&comms, (word)ARGUMENT(MPI_Comm, 'm'));
  if (comm == NULL) record_other(made);
  else made->event.comm = comm->event.comm;
  return comm;
}

static int peer_of(int rank, int first_peer) {
  return rank == MPI_PROC_NULL ? NONE : rank == MPI_ANY_SOURCE ? ANY : first_peer + rank;
}

static void read_arguments(call *made, int receives, const entry *comm) {
  const int tag = ARGUMENT(int, receives ? 'G' : 'g');
  made->event.peer = peer_of(ARGUMENT(int, receives ? 's' : 'd'), comm->first_peer);
  made->event.tag = tag == MPI_ANY_TAG ? ANY : tag;
  made->event.bytes = made->event.peer == NONE ? 0 : receives && has(made, 'C') ? bytes_in(made, 'C', 'T') : bytes_in(made, 'c', 't');
}

void requests_read_status(event *received, const MPI_Status *status, int first_peer) {
  MPI_Count bytes = 0;
  if (received->peer == NONE) return;
  PMPI_Get_elements_x(status, MPI_BYTE, &bytes);
  received->peer = peer_of(status->MPI_SOURCE, first_peer);
  received->tag = status->MPI_TAG;
  received->bytes = stored_size(bytes);
}

static void keep_for_later(call *made, const int32_t *list, entry *comm) {
  entry *const request = handles_add(&requests, (word)*ARGUMENT(MPI_Request *, 'p'));
  const size_t bytes = sizeof *list * (size_t)made->event.listed;
  if (bytes > 0 && (request->list = malloc(bytes)) == NULL) abort();
  if (bytes > 0) memcpy(request->list, list, bytes);
  request->event = made->event;
  request->is_persistent = comm->is_held = 1;
  request->first_peer = comm->first_peer;
  made->event.action = NOTHING;
  made->event.bytes = made->event.listed = 0;
}

entry *requests_begin(call *made, const int32_t *list, entry *comm) {
  if (has(made, 'p')) keep_for_later(made, list, comm);
  entry *const request = has(made, 'q') ? handles_add(&requests, (word)*ARGUMENT(MPI_Request *, 'q')) : NULL;
  if (request != NULL) made->event.slot = numbers_take(&slots);
  const long long place = journal_add(&made->event, list);
  if (request == NULL) return NULL;
  request->event = made->event;
  request->place = place;
  request->first_peer = comm->first_peer;
  return request;
}

void record_message(call *made) {
  entry *const comm = comm_of(made);
  if (comm == NULL) return;
  read_arguments(made, made->event.action == RECV, comm);
  if (has(made, 'S')) requests_read_status(&made->event, ARGUMENT(MPI_Status *, 'S'), comm->first_peer);
  requests_begin(made, NULL, comm);
}

void record_exchange(call *made) {
  entry *const comm = comm_of(made);
  if (comm == NULL) return;
  read_arguments(made, 1, comm);
  if (has(made, 'q')) {
    /* A receive and a send under one request, whose status MPICH leaves empty. */
    made->event.action = RECV;
    requests_begin(made, NULL, comm)->has_twin = 1;
    made->event.action = SEND;
  } else {
    requests_read_status(&made->event, ARGUMENT(MPI_Status *, 'S'), comm->first_peer);
    made->event.listed = 3;
  }
  const int32_t received[] = {made->event.peer, made->event.tag, made->event.bytes};
  read_arguments(made, 0, comm);
  requests_begin(made, received, comm);
}

void record_restart(call *made) {
  for (int i = 0; i < made->requests; i++) {
    entry *const request = handles_find(&requests, made->before[i]);
    if (request == NULL) continue;
    const event own = made->event;
    request->event.slot = numbers_take(&slots);
    request->is_cancelled = request->is_withdrawn = 0;
    made->event = request->event;
    made->event.call = own.call, made->event.flags |= own.flags & CONTINUES;
    made->event.computing = own.computing, made->event.seconds = own.seconds;
    request->place = journal_add(&made->event, request->list);
  }
  if (!(made->event.flags & CONTINUES)) record_other(made);
}

void record_probe(call *made) {
  if (has(made, 'f') && !*ARGUMENT(int *, 'f')) {
    journal_count_poll(&made->event, 0);
    return;
  }
  entry *const comm = comm_of(made);
  if (comm == NULL) return;
  made->event.peer = peer_of(ARGUMENT(int, 's'), comm->first_peer);
  requests_read_status(&made->event, ARGUMENT(MPI_Status *, 'S'), comm->first_peer);
  if (has(made, 'M')) {
    made->event.slot = numbers_take(&slots);
    handles_add(&messages, (word)*ARGUMENT(MPI_Message *, 'M'))->event = made->event;
  }
  if (has(made, 'f')) journal_end_polls(&made->event, 0);
  journal_add(&made->event, NULL);
}

/* The probe that matched the message has started its receive. */
void record_matched(call *made) {
  entry *const message = handles_find(&messages, made->before[0]);
  if (message == NULL) {
    record_other(made);
    return;
  }
  const event probe = message->event;
  handles_remove(&messages, message);
  if (has(made, 'q')) handles_add(&requests, (word)*ARGUMENT(MPI_Request *, 'q'))->event = probe;
  else numbers_return(&slots, probe.slot);
  made->event.peer = probe.peer;
  made->event.bytes = probe.bytes;
  made->event.listed = !has(made, 'q');
  journal_add(&made->event, &probe.slot);
}
