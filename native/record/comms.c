/* However a communicator was made, the replayer makes it from its ranks. An intercommunicator becomes both its groups. */
#include "handles.h"
#include "journal.h"

/* Appends a group's ranks in the world, and frees it. Returns 0 if some are of another job. */
static int translate(MPI_Group group, int size, int *ranks) {
  static scratch own;
  int *const places = scratch_reserve(&own, sizeof(int) * (size_t)size), is_whole = 1;
  MPI_Group world;
  for (int i = 0; i < size; i++) places[i] = i;
  PMPI_Comm_group(MPI_COMM_WORLD, &world);
  PMPI_Group_translate_ranks(group, size, places, world, ranks);
  PMPI_Group_free(&world);
  PMPI_Group_free(&group);
  for (int i = 0; i < size; i++) is_whole &= ranks[i] != MPI_UNDEFINED;
  return is_whole;
}

static void list_runs(event *made, int32_t *list, const int *ranks, int count) {
  for (int i = 0; i < count; i++) {
    if (i > 0 && ranks[i] == ranks[i - 1] + 1) {
      list[made->listed - 1]++;
    } else {
      list[made->listed++] = ranks[i];
      list[made->listed++] = 1;
    }
  }
}

void record_new_comm(call *made) {
  static scratch members, runs;
  const MPI_Comm fresh = *ARGUMENT(MPI_Comm *, 'N');
  /* A duplicate that is not finished yet cannot be asked, and is like its original. */
  const MPI_Comm like = has(made, 'm') ? ARGUMENT(MPI_Comm, 'm') : fresh;
  if (fresh == MPI_COMM_NULL) {
    record_other(made);
    return;
  }
  int is_inter, rank, size, remote = 0;
  MPI_Group group;
  PMPI_Comm_test_inter(like, &is_inter);
  PMPI_Comm_rank(like, &rank);
  PMPI_Comm_size(like, &size);
  if (is_inter) PMPI_Comm_remote_size(like, &remote);
  int *const ranks = scratch_reserve(&members, sizeof(int) * (size_t)(size + remote));
  PMPI_Comm_group(like, &group);
  int is_whole = translate(group, size, ranks);
  if (is_inter) PMPI_Comm_remote_group(like, &group);
  if (is_inter) is_whole &= translate(group, remote, ranks + size);

  /* One that was freed from within another call has left its handle behind. */
  entry *comm = handles_find(&comms, (word)fresh);
  if (comm != NULL) handles_remove(&comms, comm);
  if (!is_whole) {
    record_other(made);
    return;
  }
  const int is_second = is_inter && ranks[size] < ranks[0];
  int32_t *const list = scratch_reserve(&runs, 2 * sizeof *list * (size_t)(size + remote));
  if (is_second) list_runs(&made->event, list, ranks + size, remote);
  list_runs(&made->event, list, ranks, size);
  if (!is_second) list_runs(&made->event, list, ranks + size, remote);

  comm = handles_add(&comms, (word)fresh);
  comm->event.comm = made->event.comm = numbers_take(&comm_numbers);
  comm->rank = rank, comm->size = size, comm->is_inter = is_inter;
  comm->first_peer = is_inter && !is_second ? size : 0;
  made->event.flags |= AS_RECORDED;
  journal_add(&made->event, list);
}

void record_joined(call *made) {
  const MPI_Comm fresh = *ARGUMENT(MPI_Comm *, 'N');
  int others = 0;
  record_new_comm(made);
  if (fresh != MPI_COMM_NULL && handles_find(&comms, (word)fresh) == NULL) PMPI_Comm_remote_size(fresh, &others);
  journal_count_outsiders(others);
}

void record_free_comm(call *made) {
  entry *const comm = handles_find(&comms, made->before[0]);
  if (comm == NULL || comm->is_held) {
    if (comm != NULL) handles_remove(&comms, comm);
    record_other(made);
    return;
  }
  made->event.comm = comm->event.comm;
  made->event.flags |= AS_RECORDED;
  numbers_return(&comm_numbers, comm->event.comm);
  handles_remove(&comms, comm);
  journal_add(&made->event, NULL);
}
