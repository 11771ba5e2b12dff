#include "journal.h"
#include "requests.h"

void record_collective(call *made) {
  static scratch blocks;
  entry *const comm = handles_find(&comms, (word)ARGUMENT(MPI_Comm, 'm'));
  /* SimGrid has no intercommunicators. */
  if (comm == NULL || comm->is_inter) {
    record_other(made);
    return;
  }
  int32_t *const list = scratch_reserve(&blocks, 2 * sizeof *list * (size_t)comm->size);
  made->event.comm = comm->event.comm;
  read_collective(made, comm->rank, comm->size, list);
  requests_begin(made, list, comm);
}
