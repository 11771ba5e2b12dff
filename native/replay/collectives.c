#include "perform.h"

#define EITHER_FORM(name, immediate, ...) \
  (request == NULL ? MPI_##name(__VA_ARGS__) : MPI_##immediate(__VA_ARGS__, request)); \
  break

/* Each block's count, and after those its place. Gives the bytes of them all. */
static size_t lay_out(const int32_t *bytes, int size, int unit, int *counts) {
  size_t place = 0;
  for (int i = 0; i < size; i++) {
    counts[size + i] = (int)(place / (size_t)unit);
    counts[i] = bytes[i] / unit;
    place += (size_t)bytes[i];
  }
  return place;
}

void perform_collective(player *self, const event *next, const int32_t *list, MPI_Comm comm, MPI_Request *request) {
  int rank, size;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  /* The algorithms of a reduction depend on how many elements there are. */
  const int unit = next->tag > 0 && next->tag % 8 == 0 ? 8 : next->tag > 0 && next->tag % 4 == 0 ? 4 : 1;
  const MPI_Datatype type = unit == 8 ? MPI_DOUBLE : unit == 4 ? MPI_INT : MPI_BYTE;
  const int root = next->peer, has_list = next->listed > 0, count = (has_list ? list[rank] : next->bytes) / unit;
  const int is_one_block = next->action == BCAST || (next->action >= REDUCE && next->action <= EXSCAN);

  int *const counts = table_reserve(&self->scratch, 4 * sizeof(int) * (size_t)size), *const places = counts + size;
  size_t room = has_list ? lay_out(list, size, unit, counts) : (size_t)next->bytes * (size_t)(is_one_block ? 1 : size);
  if (next->action == ALLTOALLV) room += lay_out(list + size, size, unit, counts + 2 * size);
  char *const in = player_buffer(room, 0), *const out = player_buffer(room, 1);
  const MPI_Op op = self->reduction;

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
    case ALLTOALLV:
      EITHER_FORM(Alltoallv, Ialltoallv, in, counts, places, type, out, counts + 2 * size, places + 2 * size, type, comm);
    case REDUCE: EITHER_FORM(Reduce, Ireduce, in, out, count, type, op, root, comm);
    case ALLREDUCE: EITHER_FORM(Allreduce, Iallreduce, in, out, count, type, op, comm);
    case SCAN: EITHER_FORM(Scan, Iscan, in, out, count, type, op, comm);
    case EXSCAN: EITHER_FORM(Exscan, Iexscan, in, out, count, type, op, comm);
    case REDUCE_SCATTER_BLOCK: EITHER_FORM(Reduce_scatter_block, Ireduce_scatter_block, in, out, count, type, op, comm);
    case REDUCE_SCATTER: EITHER_FORM(Reduce_scatter, Ireduce_scatter, in, out, counts, type, op, comm);
  }
}
