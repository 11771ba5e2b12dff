/* By one kind of wait or test. Simulated polls take time, so a loop of them rests between two. */
static void complete(int way, MPI_Request *request) {
  int done = 0, index;
  switch (way % 8) {
    case 0: MPI_Wait(request, MPI_STATUS_IGNORE); return;
    case 1: MPI_Waitall(1, request, MPI_STATUSES_IGNORE); return;
    case 2: MPI_Waitany(1, request, &index, MPI_STATUS_IGNORE); return;
    case 3: MPI_Waitsome(1, request, &done, &index, MPI_STATUSES_IGNORE); return;
  }
  for (int pause = 1; !done; pause += pause < 10000 ? pause : 0) {
    if (way % 8 == 4) MPI_Test(request, &done, MPI_STATUS_IGNORE);
    if (way % 8 == 5) MPI_Testall(1, request, &done, MPI_STATUSES_IGNORE);
    if (way % 8 == 6) MPI_Testany(1, request, &index, &done, MPI_STATUS_IGNORE);
    if (way % 8 == 7) MPI_Testsome(1, request, &done, &index, MPI_STATUSES_IGNORE);
    if (!done) rest(pause);
  }
}

/* SimGrid's own non-blocking collectives may let a test complete them early, so there only MPI_Wait does. A rank that is alone may have those. */
static int has_each_way(const char *name) { return getenv("EACH_WAY") != NULL && strcmp(name, "alltoallw") != 0; }

/* Each function makes one drawn call, and gives whether this rank saw something wrong. */
#define CALL(name, Name, ...)                                               \
  if (IS(#name) && made->is_immediate) {                                    \
    MPI_Request request;                                                    \
    MPI_I##name(__VA_ARGS__, made->comm, &request);                         \
    complete(made->size > 1 && has_each_way(#name) ? made->salt + made->rank : 0, &request);  \
  } else if (IS(#name)) MPI_##Name(__VA_ARGS__, made->comm)

/* Of the blocks that differ, some are empty and some are half. */
static int length_of(const call *made, int key) {
  const int choice = made->salt == 0 ? 2 : (key + made->salt) % 4;
  return choice == 0 ? 0 : choice == 1 ? made->length / made->unit / 2 * made->unit : made->length;
}

static int move(call *made) {
  const int rank = made->rank, size = made->size, root = made->root, length = made->length, is_root = rank == root;
  const int each_to_each = strstr(made->kind, "alltoall") != NULL, scatters = strstr(made->kind, "scatter") != NULL;
  const int gathers = IS("gather") || IS("gatherv"), differ = strchr("vw", made->kind[strlen(made->kind) - 1]) != NULL;
  const int in_place = IS("bcast") || (made->in_place && (is_root || !(gathers || scatters)));
  const int given = each_to_each || scatters ? size : 1, taken = IS("bcast") || scatters ? 1 : size;
  buffer in = make(item_for(made, differ ? 0 : given), length * given, made->shares);
  buffer out = make(item_for(made, differ ? 0 : taken), length * taken, made->shares);
  int *const counts = malloc(4 * sizeof(int) * (size_t)size), *const starts = counts + size, *const rooms = starts + size, *const places = rooms + size;
  MPI_Datatype *const types = malloc(2 * sizeof *types * (size_t)size);

  for (int other = 0; other < size; other++) {
    const int own = differ ? length_of(made, other + each_to_each * rank) : length, to = each_to_each ? rank : 0;
    /* Blocks that differ lie in any order. */
    const int first = length * (!differ || made->salt < 2 ? other : made->salt == 2 ? size - 1 - other : (other + rank + 1) % size);
    counts[other] = own / in.item.count, starts[other] = first / in.item.count * (IS("alltoallw") ? 4 * extent_of(&in.item) : 1);
    rooms[other] = own / out.item.count, places[other] = first / out.item.count * (IS("alltoallw") ? 4 * extent_of(&out.item) : 1);
    types[other] = in.item.type, types[size + other] = out.item.type;
    if (each_to_each) give(in_place ? &out : &in, first, own, rank, other);
    else if (scatters) give(&in, first, own, root, other);
    else if (other == rank && (is_root || !IS("bcast"))) give(in_place ? &out : &in, in_place && taken > 1 ? first : 0, own, rank, 0);
    if (scatters && other == rank && !in_place) expect(&out, 0, own, root, rank);
    if (!IS("bcast") && !scatters && (is_root || !gathers)) expect(&out, first, own, other, to);
  }
  if (IS("bcast")) expect(&out, 0, length, root, 0);

  const int count = counts[rank], room = rooms[rank], is_absent = made->nulls && !is_root;
  const void *const source = in_place ? MPI_IN_PLACE : in.data, *const scattered = is_absent ? NULL : in.data;
  void *const target = in_place ? MPI_IN_PLACE : out.data, *const gathered = is_absent ? NULL : out.data;
  const MPI_Datatype type = in.item.type, kind = out.item.type;
  CALL(bcast, Bcast, out.data, room, kind, root);
  CALL(gather, Gather, source, count, type, gathered, is_absent ? 0 : room, kind, root);
  CALL(gatherv, Gatherv, source, count, type, gathered, rooms, places, kind, root);
  CALL(scatter, Scatter, scattered, is_absent ? 0 : count, type, target, room, kind, root);
  CALL(scatterv, Scatterv, scattered, counts, starts, type, target, room, kind, root);
  CALL(allgather, Allgather, source, count, type, out.data, room, kind);
  CALL(allgatherv, Allgatherv, source, count, type, out.data, rooms, places, kind);
  CALL(alltoall, Alltoall, source, count, type, out.data, room, kind);
  CALL(alltoallv, Alltoallv, source, counts, starts, type, out.data, rooms, places, kind);
  CALL(alltoallw, Alltoallw, source, counts, starts, types, out.data, rooms, places, types + size);
  free(counts), free(types);
  return release(&in) + release(&out);
}

enum { SUM, PRODUCT, XOR, LEAST_AND_PLACE, OWN_SUM, OWN_CHAIN, OPERATIONS };

/* The last composes two maps x -> a x + b, which associates and does not commute. */
static uint32_t apply(int operation, uint32_t f, uint32_t g) {
  if (operation == OWN_CHAIN) return (f >> 16) * (g >> 16) << 16 | (((g >> 16) * (f & 0xffff) + g) & 0xffff);
  return operation == PRODUCT ? f * g : operation == XOR ? f ^ g : f + g;
}

/* Simulated ranks share these, and set them alike. */
static layout reduced_item;
static int reduced_by;

static void combine(void *in, void *out, int *count, MPI_Datatype *type) {
  (void)type;
  for (int i = 0; i < *count * reduced_item.count; i++) {
    uint32_t *const result = (uint32_t *)out + offset_of(&reduced_item, i);
    *result = apply(reduced_by, ((uint32_t *)in)[offset_of(&reduced_item, i)], *result);
  }
}

/* Of the first `ranks` ranks. With MPI_MINLOC, each odd element is the place of the one before it. */
static uint32_t result_of(int operation, int ranks, int index) {
  uint32_t result = value(0, 0, index);
  for (int other = 1, least = 0; other < ranks; other++) {
    if ((int32_t)value(other, 0, index & ~1) < (int32_t)value(least, 0, index & ~1)) least = other;
    result = operation == LEAST_AND_PLACE ? value(least, 0, index) : apply(operation, result, value(other, 0, index));
  }
  return result;
}

static int reduce(call *made) {
  const int rank = made->rank, size = made->size, scatters = strstr(made->kind, "scatter") != NULL;
  if (made->typing != PLAIN_TYPES) made->typing = ONE_TYPE, made->operation = OWN_SUM + made->operation % 2;
  const int operation = made->operation == LEAST_AND_PLACE && made->unit % 2 ? SUM : made->operation;
  const int ranks = IS("scan") ? rank + 1 : IS("exscan") ? rank : size;
  const int receives = !IS("reduce") || rank == made->root, in_place = made->in_place && receives;
  int *const counts = malloc(sizeof(int) * (size_t)size), total = scatters ? 0 : made->length, first = 0, own = made->length;
  const layout item = reduced_item = item_for(made, 0);
  const int per_item = operation == LEAST_AND_PLACE ? 2 : item.count;
  for (int other = 0; scatters && other < size; other++) {
    const int length = IS("reduce_scatter") ? length_of(made, other) : made->length;
    if (other == rank) first = total, own = length;
    counts[other] = length / per_item, total += length;
  }
  buffer in = make(item, total, made->shares), out = make(item_for(made, 0), total, made->shares);
  give(in_place ? &out : &in, 0, total, rank, 0);
  for (int i = 0; receives && i < own; i++) out.expected[offset_of(&item, i)] = result_of(operation, ranks, first + i);

  MPI_Op op = operation == PRODUCT ? MPI_PROD : operation == XOR ? MPI_BXOR : operation == LEAST_AND_PLACE ? MPI_MINLOC : MPI_SUM;
  if ((reduced_by = operation) >= OWN_SUM) MPI_Op_create(combine, operation == OWN_SUM, &op);
  const void *const source = in_place ? MPI_IN_PLACE : in.data;
  const MPI_Datatype type = operation == LEAST_AND_PLACE ? MPI_2INT : item.type;
  CALL(reduce, Reduce, source, made->nulls && !receives ? NULL : out.data, own / per_item, type, op, made->root);
  CALL(allreduce, Allreduce, source, out.data, own / per_item, type, op);
  CALL(reduce_scatter, Reduce_scatter, source, out.data, counts, type, op);
  CALL(reduce_scatter_block, Reduce_scatter_block, source, out.data, own / per_item, type, op);
  CALL(scan, Scan, source, out.data, own / per_item, type, op);
  CALL(exscan, Exscan, source, out.data, own / per_item, type, op);
  /* The first rank's Exscan is left undefined; and in place, so is what follows a rank's own part. */
  for (int i = ranks == 0 ? 0 : in_place ? own : total; i < total; i++) out.expected[offset_of(&item, i)] = out.data[offset_of(&item, i)];
  if (operation >= OWN_SUM) MPI_Op_free(&op);
  free(counts);
  return release(&in) + release(&out);
}

/* The root comes a second late, and nobody may leave before it. Only simulated ranks share a clock. */
static int meet(call *made) {
  double entered = MPI_Wtime() + 1;
  if (SIMULATED && made->rank == made->root) rest(1000000);
  MPI_Barrier(made->comm);
  const double left = MPI_Wtime();
  MPI_Bcast(&entered, 1, MPI_DOUBLE, made->root, made->comm);
  return SIMULATED && left < entered - 1e-3;
}
