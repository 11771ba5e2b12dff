#include "collectives.h"

#include <stdlib.h>

#include "clock.h"

#define EITHER_FORM(name, immediate, ...)                     \
  if (request == NULL) CHECKED(MPI_##name, __VA_ARGS__);      \
  else CHECKED(MPI_##immediate, __VA_ARGS__, request);        \
  break

/* No program's tag is as high in SimGrid. */
enum { TAG_OF_EXCESS = 0x7ffffff0 };

/* The sum takes its time by the platform's tables, if at all, so there is no point in doing it. */
static void skip(void *in, void *out, int *count, MPI_Datatype *type) { (void)in, (void)out, (void)count, (void)type; }

static int is_between_pairs(const event *next) {
  return next->action == GATHERV || next->action == SCATTERV || next->action == ALLTOALLV;
}

/* A block's elements in one round. */
static int count_of(const event *next, int32_t stored, int rounds, int unit) {
  const long long bytes = true_size(stored) / rounds;
  return (int)((is_between_pairs(next) && bytes > PART_BYTES ? PART_BYTES : bytes) / unit);
}

static void one_round(const event *next, MPI_Comm comm, int rank, int size, int rounds, MPI_Request *request) {
  static MPI_Op skipping;
  if (skipping == MPI_OP_NULL) CHECKED(MPI_Op_create, skip, 1, &skipping);
  /* The algorithms of a reduction depend on how many elements there are. */
  const int unit = next->tag > 0 && next->tag % 8 == 0 ? 8 : next->tag > 0 && next->tag % 4 == 0 ? 4 : 1;
  const MPI_Datatype type = unit == 8 ? MPI_DOUBLE : unit == 4 ? MPI_INT : MPI_BYTE;
  /* A compiled platform sums no shared buffer, and may choose another algorithm for a user's operation. */
  const MPI_Op op = !clock_is_compiled() ? skipping : unit == 1 ? MPI_BOR : MPI_SUM;
  const int root = next->peer, count = count_of(next, next->listed > 0 ? list_of(next)[rank] : next->bytes, rounds, unit);
  const int is_one_block = next->action == BCAST || (next->action >= REDUCE && next->action <= EXSCAN);

  /* No data is kept, so the blocks of a list all start at 0. */
  const int has_lists = next->listed > 0 || is_between_pairs(next);
  int *const counts = has_lists ? calloc(3 * (size_t)size, sizeof(int)) : NULL, *const places = has_lists ? counts + 2 * size : NULL;
  size_t room = (size_t)count * (size_t)(is_one_block || has_lists ? 1 : size);
  for (int i = 0; i < next->listed; i++) {
    const size_t block = (size_t)(counts[i] = count_of(next, list_of(next)[i], rounds, unit));
    room = !is_between_pairs(next) ? room + block : block > room ? block : room;
  }
  char *const in = shared_buffer(room * (size_t)unit, 0), *const out = shared_buffer(room * (size_t)unit, 1);

  switch (next->action) {
    case BARRIER: EITHER_FORM(Barrier, Ibarrier, comm);
    case BCAST: EITHER_FORM(Bcast, Ibcast, in, count, type, root, comm);
    case GATHER: EITHER_FORM(Gather, Igather, in, count, type, out, count, type, root, comm);
    case SCATTER: EITHER_FORM(Scatter, Iscatter, in, count, type, out, count, type, root, comm);
    case ALLGATHER: EITHER_FORM(Allgather, Iallgather, in, count, type, out, count, type, comm);
    case ALLTOALL: EITHER_FORM(Alltoall, Ialltoall, in, count, type, out, count, type, comm);
    case GATHERV: EITHER_FORM(Gatherv, Igatherv, in, count, type, out, counts, places, type, root, comm);
    case SCATTERV: EITHER_FORM(Scatterv, Iscatterv, in, counts, places, type, out, count, type, root, comm);
    case ALLGATHERV: EITHER_FORM(Allgatherv, Iallgatherv, in, count, type, out, counts, places, type, comm);
    case ALLTOALLV: EITHER_FORM(Alltoallv, Ialltoallv, in, counts, places, type, out, counts + size, places, type, comm);
    case REDUCE: EITHER_FORM(Reduce, Ireduce, in, out, count, type, op, root, comm);
    case ALLREDUCE: EITHER_FORM(Allreduce, Iallreduce, in, out, count, type, op, comm);
    case SCAN: EITHER_FORM(Scan, Iscan, in, out, count, type, op, comm);
    case EXSCAN: EITHER_FORM(Exscan, Iexscan, in, out, count, type, op, comm);
    case REDUCE_SCATTER_BLOCK: EITHER_FORM(Reduce_scatter_block, Ireduce_scatter_block, in, out, count, type, op, comm);
    case REDUCE_SCATTER: EITHER_FORM(Reduce_scatter, Ireduce_scatter, in, out, counts, type, op, comm);
  }
  free(counts);
}

/* Only the two ends know the size of a block between them, so what is beyond its first part goes as messages. */
static void move_excess(const event *next, MPI_Comm comm, int rank, int size) {
  table pending = {0};
  int count = 0;
  for (int i = 0; i < (next->listed > 0 ? next->listed : 1); i++) {
    const int peer = next->listed > 0 ? i % size : next->peer;
    const int sends = next->action == ALLTOALLV ? i < size : (next->action == SCATTERV) == (next->listed > 0);
    long long left = true_size(next->listed > 0 ? list_of(next)[i] : next->bytes) - PART_BYTES;
    for (; left > 0 && peer != rank; left -= PART_BYTES, count++) {
      const int bytes = left < PART_BYTES ? (int)left : PART_BYTES;
      MPI_Request *const request = ITEM(MPI_Request, &pending, count);
      if (sends) CHECKED(MPI_Isend, shared_buffer((size_t)bytes, 0), bytes, MPI_BYTE, peer, TAG_OF_EXCESS, comm, request);
      else CHECKED(MPI_Irecv, shared_buffer((size_t)bytes, 1), bytes, MPI_BYTE, peer, TAG_OF_EXCESS, comm, request);
    }
  }
  if (count > 0) CHECKED(MPI_Waitall, count, pending.items, MPI_STATUSES_IGNORE);
  free(pending.items);
}

void perform_collective(const event *next, MPI_Comm comm, MPI_Request *request) {
  int rank, size;
  CHECKED(MPI_Comm_rank, comm, &rank);
  CHECKED(MPI_Comm_size, comm, &size);
  /* Every rank knows all that the others move, unless that is between pairs. SimGrid counts it in an int. */
  const int is_whole = next->listed > 0 || next->action == BCAST || (next->action >= REDUCE && next->action <= EXSCAN);
  const long long bytes = is_between_pairs(next) ? 0 : true_size(next->bytes) * (is_whole ? 1 : size);
  const int rounds = bytes <= PART_BYTES ? 1 : (int)((bytes - 1) / PART_BYTES + 1);
  for (int round = 1; round <= rounds; round++) one_round(next, comm, rank, size, rounds, round == rounds ? request : NULL);
  if (is_between_pairs(next)) move_excess(next, comm, rank, size);
}
