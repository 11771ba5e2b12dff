/* Waits, tests and the other ends of a request. The replayer waits for just those that really completed. */
#include "journal.h"
#include "requests.h"

static scratch done;

static void withdraw(const entry *request) {
  journal_correct(request->place, &(event){.peer = NONE, .tag = NONE});
}

static void retire(entry *request) {
  numbers_return(&slots, request->event.slot);
  request->event.slot = NONE;
  if (!request->is_persistent) handles_remove(&requests, request);
}

static void list_slot(call *made, const event *started) {
  int32_t *const list = scratch_reserve(&done, sizeof *list * (size_t)(made->event.listed + 1));
  list[made->event.listed++] = started->slot;
  made->event.flags |= started->flags & STRIDED;
  if (true_size(started->bytes) > true_size(made->event.bytes)) made->event.bytes = started->bytes;
}

static void complete(call *made, word handle, const MPI_Status *status) {
  entry *const request = handles_find(&requests, handle);
  if (request == NULL && handle != (word)MPI_REQUEST_NULL) made->event.flags |= AS_RECORDED;
  if (request == NULL || request->event.slot == NONE) return;
  const int has_twin = request->has_twin;
  int was_cancelled = 0;
  event ended = request->event;
  if (request->is_cancelled) PMPI_Test_cancelled(status, &was_cancelled);
  if (was_cancelled) {
    withdraw(request);
    ended.bytes = 0;
  } else if (ended.action == RECV && !has_twin) {
    requests_read_status(&ended, status, request->first_peer);
    if (memcmp(&ended, &request->event, sizeof ended) != 0) journal_correct(request->place, &ended);
  }
  list_slot(made, &ended);
  retire(request);
  if (has_twin) complete(made, handle, status);
}

/* Gives how many requests the call found complete. `indices` says which, or is NULL for all. */
static int count_done(call *made, const int **indices) {
  *indices = has(made, 'I') ? ARGUMENT(int *, 'I') : has(made, 'i') ? ARGUMENT(int *, 'i') : NULL;
  if (has(made, 'f') && !*ARGUMENT(int *, 'f')) return 0;
  const int count = has(made, 'o') ? *ARGUMENT(int *, 'o') : *indices != NULL ? **indices != MPI_UNDEFINED : made->requests;
  return count == MPI_UNDEFINED ? 0 : count;
}

static void complete_all(call *made) {
  const MPI_Status *const statuses = ARGUMENT(MPI_Status *, has(made, 'A') ? 'A' : 'S');
  const int *indices;
  for (int i = 0, count = count_done(made, &indices); i < count; i++) {
    const int is_pending = made->error == MPI_ERR_IN_STATUS && statuses[i].MPI_ERROR == MPI_ERR_PENDING;
    if (!is_pending) complete(made, made->before[indices != NULL ? indices[i] : i], &statuses[i]);
  }
}

void record_completion(call *made) {
  complete_all(made);
  journal_add(&made->event, done.memory);
}

static void end_poll(call *made) {
  const word polled = made->event.action == WAIT && made->requests > 0 ? made->before[0] : 0;
  if (made->event.listed == 0 && made->event.flags == 0) {
    journal_count_poll(&made->event, polled);
    return;
  }
  journal_end_polls(&made->event, polled);
  journal_add(&made->event, done.memory);
}

void record_test(call *made) {
  complete_all(made);
  end_poll(made);
}

/* A test that leaves its requests, or that has none. */
void record_peek(call *made) {
  const int *indices;
  for (int i = 0, count = count_done(made, &indices); i < count; i++) {
    const word handle = made->event.action == WAIT ? made->before[indices != NULL ? indices[i] : i] : 0;
    const entry *const request = handles_find(&requests, handle);
    if (request == NULL && handle != (word)MPI_REQUEST_NULL) made->event.flags |= AS_RECORDED;
    if (request != NULL && request->event.slot != NONE) list_slot(made, &request->event);
  }
  end_poll(made);
}

/* A request that is then freed never shows whether the cancel came in time, so that is asked now. */
void record_cancel(call *made) {
  entry *const request = handles_find(&requests, made->before[0]);
  MPI_Status status;
  int is_done = 0;
  if (request != NULL) {
    request->is_cancelled = 1;
    PMPI_Request_get_status((MPI_Request)made->before[0], &is_done, &status);
    if (is_done) PMPI_Test_cancelled(&status, &request->is_withdrawn);
  }
  record_other(made);
}

void record_release(call *made) {
  entry *const request = handles_find(&requests, made->before[0]);
  if (request != NULL) {
    made->event.slot = request->event.slot;
    if (request->event.slot != NONE) numbers_return(&slots, request->event.slot);
    if (request->event.slot != NONE && request->is_withdrawn) withdraw(request);
    handles_remove(&requests, request);
  }
  journal_add(&made->event, NULL);
}
