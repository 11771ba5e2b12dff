/* The sizes of a collective. Only the arguments that count on this rank are read: the others may be anything. */
#include "call.h"

/* Lists the bytes of each rank's block, and gives their sum. */
static int32_t list_blocks(call* made, int receives, int size, int32_t* list) {
  const int counts = receives ? 'V' : 'v', type = receives ? 'T' : 't', types = receives ? 'W' : 'w';
  long long sum = 0;
  for (int i = 0; i < size; i++) {
    const long long count = made->has_wide_counts ? ARGUMENT(MPI_Count*, counts)[i] : ARGUMENT(int*, counts)[i];
    const long long bytes =
        bytes_of(made, count, has(made, types) ? ARGUMENT(MPI_Datatype*, types)[i] : ARGUMENT(MPI_Datatype, type));
    list[i] = stored_size(bytes);
    sum += bytes;
  }
  return stored_size(sum);
}

void read_collective(call* made, int rank, int size, int32_t* list) {
  event* const own = &made->event;
  own->peer = has(made, 'r') ? ARGUMENT(int, 'r') : NONE;
  const int is_root = own->peer == rank;
  const int receives = own->action == GATHER || own->action == GATHERV     ? is_root
                       : own->action == SCATTER || own->action == SCATTERV ? !is_root
                                                                           : has(made, 'T');
  if (own->action == ALLTOALLV) {
    own->bytes = list_blocks(made, ARGUMENT(void*, 'b') == MPI_IN_PLACE, size, list);
    list_blocks(made, 1, size, list + size);
    own->listed = 2 * size;
  } else if (has(made, receives ? 'V' : 'v')) {
    own->bytes = list_blocks(made, receives, size, list);
    own->listed = size;
  } else if (own->action != BARRIER) {
    own->bytes = receives ? bytes_in(made, 'C', 'T') : bytes_in(made, 'c', 't');
  }
  if (own->action >= REDUCE) own->tag = (int32_t)bytes_of(made, own->bytes != 0, ARGUMENT(MPI_Datatype, 't'));
}
