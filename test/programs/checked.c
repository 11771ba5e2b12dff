/*
 * Usage: checked SEED FIRST END [COLLECTIVE,...] [:SKIPPED-CASE:...:]. Draws calls of collectives, and checks their data.
 * A rank prints "start CASE" before a case, and "wrong CASE what" if a buffer is not as the standard says. The first
 * rank prints "done" at the end. All data is of 32-bit elements, laid out by the types below.
 */
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define IS(name) (strcmp(kind, name) == 0)
#define COUNT_OF(list) ((int)(sizeof list / sizeof *list))

static const char *const KINDS[] = {"barrier",    "bcast",    "gather",    "scatter", "allgather", "allgatherv",
                                    "alltoall",   "alltoallv", "reduce",   "allreduce", "reduce_scatter"};
/* Elements of a block: one in each band of the MPIs' tables. */
static const int LENGTHS[] = {0, 1, 2, 3, 4, 10, 12, 50, 76, 150, 376, 750, 1500, 3000, 6001, 12000, 25000, 50000, 1e5, 175e3, 3e5};
enum { MOST_ELEMENTS = 1 << 20, MARGIN = 64, UNTOUCHED = 0x5a5a5a5a };

/* A column is a whole block, whose elements lie one in each row of a matrix. */
typedef enum { PLAIN, PAIRS, GAPS, COLUMN } shape;
typedef struct {
  shape shape;
  int length, blocks, per_item;
  MPI_Datatype type;
  uint32_t *memory, *data, *expected;
  size_t room;
} buffer;

static int draw(uint64_t *state, int choices) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (int)((*state >> 33) % (uint64_t)choices);
}

static uint32_t value(int from, int to, int index) { return (uint32_t)(from * 7919 + to * 104729 + index) * 2654435761u | 0x10000; }

/* Composes two maps x -> a x + b, which associates and does not commute. */
static uint32_t compose(uint32_t f, uint32_t g) { return (f >> 16) * (g >> 16) << 16 | (((g >> 16) * (f & 0xffff) + g) & 0xffff); }

static void combine(const uint32_t *in, uint32_t *out, int count, MPI_Datatype type, int commutes) {
  int bytes;
  MPI_Aint from, extent;
  MPI_Type_size(type, &bytes);
  MPI_Type_get_extent(type, &from, &extent);
  for (int i = 0, step = (int)extent / bytes; i < count * bytes / 4; i++) {
    out[i * step] = commutes ? in[i * step] + out[i * step] : compose(in[i * step], out[i * step]);
  }
}

static void add(void *in, void *out, int *count, MPI_Datatype *type) { combine(in, out, *count, *type, 1); }
static void chain(void *in, void *out, int *count, MPI_Datatype *type) { combine(in, out, *count, *type, 0); }

static buffer make(shape wanted, int length, int blocks) {
  buffer made = {(wanted == PAIRS && length % 2) || (wanted == COLUMN && length == 0) ? PLAIN : wanted, length, blocks, 1,
                 MPI_UNSIGNED, NULL, NULL, NULL, (size_t)(2 * length * blocks + 2 * MARGIN)};
  MPI_Datatype column;
  if (made.shape == PAIRS) MPI_Type_contiguous(made.per_item = 2, MPI_UNSIGNED, &made.type);
  if (made.shape == GAPS) MPI_Type_create_resized(MPI_UNSIGNED, 0, 8, &made.type);
  if (made.shape == COLUMN) {
    MPI_Type_vector(made.per_item = length, 1, blocks, MPI_UNSIGNED, &column);
    MPI_Type_create_resized(column, 0, 4, &made.type);
    MPI_Type_free(&column);
  }
  if (made.shape != PLAIN) MPI_Type_commit(&made.type);
  made.memory = memset(malloc(8 * made.room), UNTOUCHED & 0xff, 8 * made.room);
  made.data = made.memory + MARGIN;
  made.expected = made.data + made.room;
  return made;
}

static int place(const buffer *own, int block, int index) {
  return own->shape == COLUMN ? index * own->blocks + block : (block * own->length + index) * (own->shape == GAPS ? 2 : 1);
}

static void give(buffer *own, int block, int length, int from, int to) {
  for (int i = 0; i < length; i++) own->expected[place(own, block, i)] = own->data[place(own, block, i)] = value(from, to, i);
}

static void expect(buffer *own, int block, int length, int from, int to) {
  for (int i = 0; i < length; i++) own->expected[place(own, block, i)] = value(from, to, i);
}

static int release(buffer *own) {
  const int is_wrong = memcmp(own->memory, own->memory + own->room, 4 * own->room) != 0;
  if (own->shape != PLAIN) MPI_Type_free(&own->type);
  free(own->memory);
  return is_wrong;
}

/* What the ranks agree on, and the shapes that each has drawn for itself. */
typedef struct {
  const char *kind;
  MPI_Comm comm;
  int rank, size, root, length, in_place, nulls, salt, operation;
  shape sent, received, common;
} call;

/* Of the blocks that differ, some are empty and some are half. */
static int length_of(const call *made, int key) {
  const int choice = made->salt == 0 ? 2 : (key + made->salt) % 4;
  return choice == 0 ? 0 : choice == 1 ? made->length / 4 * 2 : made->length;
}

static int move(const call *made) {
  const char *const kind = made->kind;
  const int rank = made->rank, size = made->size, root = made->root, length = made->length, is_root = rank == root;
  const int differ = IS("allgatherv") || IS("alltoallv"), each_to_each = IS("alltoall") || IS("alltoallv");
  const int in_place = IS("bcast") || (made->in_place && (is_root || !(IS("gather") || IS("scatter"))));
  buffer in = make(differ && made->sent == COLUMN ? GAPS : made->sent, length, each_to_each || IS("scatter") ? size : 1);
  /* Before any algorithm or guard is called, SimGrid itself copies such a buffer as if it had no gaps. */
  const shape received = each_to_each && in_place && made->received >= GAPS ? PAIRS : made->received;
  buffer out = make(differ && received == COLUMN ? GAPS : received, length, IS("bcast") || IS("scatter") ? 1 : size);
  int *const counts = malloc(4 * sizeof(int) * (size_t)size), *const places = counts + size, *const sent = places + size;

  for (int other = 0; other < size; other++) {
    const int own = differ ? length_of(made, other + each_to_each * rank) : length, to = each_to_each ? rank : 0;
    counts[other] = own / out.per_item, places[other] = other * length / out.per_item;
    sent[other] = own / in.per_item, sent[size + other] = other * length / in.per_item;
    if (each_to_each) give(in_place ? &out : &in, other, own, rank, other);
    else if (IS("scatter")) give(&in, other, own, root, other);
    else if (other == rank && (is_root || !IS("bcast"))) give(in_place ? &out : &in, in_place && out.blocks > 1 ? rank : 0, own, rank, 0);
    if (!IS("bcast") && !IS("scatter") && (is_root || !IS("gather"))) expect(&out, other, own, other, to);
  }
  if (IS("bcast") || (IS("scatter") && !in_place)) expect(&out, 0, length, root, IS("scatter") ? rank : 0);

  const int count = length / in.per_item, room = length / out.per_item, is_absent = made->nulls && !is_root;
  const void *const source = in_place ? MPI_IN_PLACE : in.data;
  if (IS("bcast")) MPI_Bcast(out.data, room, out.type, root, made->comm);
  if (IS("gather")) {
    MPI_Gather(source, count, in.type, is_absent ? NULL : out.data, is_absent ? 0 : room, out.type, root, made->comm);
  }
  if (IS("scatter")) {
    MPI_Scatter(is_absent ? NULL : in.data, is_absent ? 0 : count, in.type, in_place ? MPI_IN_PLACE : out.data, room, out.type,
                root, made->comm);
  }
  if (IS("allgather")) MPI_Allgather(source, count, in.type, out.data, room, out.type, made->comm);
  if (IS("allgatherv")) MPI_Allgatherv(source, sent[rank], in.type, out.data, counts, places, out.type, made->comm);
  if (IS("alltoall")) MPI_Alltoall(source, count, in.type, out.data, room, out.type, made->comm);
  if (IS("alltoallv")) MPI_Alltoallv(source, sent, sent + size, in.type, out.data, counts, places, out.type, made->comm);
  free(counts);
  return release(&in) + release(&out);
}

static int reduce(const call *made) {
  const char *const kind = made->kind;
  const int rank = made->rank, size = made->size, scatters = IS("reduce_scatter"), commutes = made->operation < 2;
  const int receives = !IS("reduce") || rank == made->root, in_place = made->in_place && receives;
  const shape wanted = made->operation == 0 || made->length % 2 ? PLAIN : made->common;
  int *const counts = malloc(sizeof(int) * (size_t)size), total = 0, first = 0, own = made->length;
  for (int other = 0; scatters && other < size; other++) {
    if (other == rank) first = total, own = length_of(made, other);
    counts[other] = length_of(made, other) / (wanted == PAIRS ? 2 : 1);
    total += length_of(made, other);
  }
  if (!scatters) total = own;
  buffer in = make(wanted, total, 1), out = make(wanted, total, 1);
  give(in_place ? &out : &in, 0, total, rank, 0);
  for (int i = 0; receives && i < own; i++) {
    uint32_t result = value(0, 0, first + i);
    for (int other = 1; other < size; other++) result = commutes ? result + value(other, 0, first + i) : compose(result, value(other, 0, first + i));
    out.expected[place(&out, 0, i)] = result;
  }

  MPI_Op op = MPI_SUM;
  if (made->operation > 0) MPI_Op_create(commutes ? add : chain, commutes, &op);
  const void *const source = in_place ? MPI_IN_PLACE : in.data;
  if (IS("reduce")) MPI_Reduce(source, made->nulls && !receives ? NULL : out.data, own / in.per_item, in.type, op, made->root, made->comm);
  if (IS("allreduce")) MPI_Allreduce(source, out.data, own / in.per_item, in.type, op, made->comm);
  if (scatters) MPI_Reduce_scatter(source, out.data, counts, in.type, op, made->comm);
  /* In place, what follows a rank's own part is left undefined. */
  for (int i = own; in_place && i < total; i++) out.expected[place(&out, 0, i)] = out.data[place(&out, 0, i)];
  if (made->operation > 0) MPI_Op_free(&op);
  free(counts);
  return release(&in) + release(&out);
}

/* The root comes a second late, and nobody may leave before it. */
static int meet(const call *made) {
  double entered = MPI_Wtime() + 1;
  if (made->rank == made->root) smpi_execute_benched(1);
  MPI_Barrier(made->comm);
  const double left = MPI_Wtime();
  MPI_Bcast(&entered, 1, MPI_DOUBLE, made->root, made->comm);
  return left < entered - 1e-3;
}

/* Once every rank is here, and before any goes on, so that a failure is known by its case. */
static void announce(const char *line, int rank, int ranks) {
  for (int other = 1; rank == 0 && other < ranks; other++) MPI_Recv(NULL, 0, MPI_BYTE, other, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (rank == 0) puts(line), fflush(stdout);
  for (int other = 1; rank == 0 && other < ranks; other++) MPI_Send(NULL, 0, MPI_BYTE, other, 0, MPI_COMM_WORLD);
  if (rank > 0) MPI_Sendrecv(NULL, 0, MPI_BYTE, 0, 0, NULL, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

int main(int argc, char **argv) {
  int rank, ranks;
  MPI_Comm comms[5] = {MPI_COMM_WORLD, MPI_COMM_WORLD, MPI_COMM_SELF};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, &comms[3]);
  MPI_Comm_split(MPI_COMM_WORLD, rank % 3 == 1, rank % 2, &comms[4]);

  for (int number = atoi(argv[2]); number < atoi(argv[3]); number++) {
    char name[32], skipped[32], line[200];
    uint64_t shared = (uint64_t)(atoi(argv[1]) * 1000003 + number) * 0x9E3779B97F4A7C15u, own = shared + (uint64_t)rank * 0x632BE59BD9B4E019u + 1;
    const int which = draw(&shared, COUNT_OF(comms)), is_mixed = draw(&shared, 2);
    call made = {.kind = KINDS[number % COUNT_OF(KINDS)], .comm = comms[which]};
    snprintf(name, sizeof name, ",%s,", made.kind);
    snprintf(skipped, sizeof skipped, ":%d:", number);
    if ((argc > 4 && strstr(argv[4], name) == NULL) || (argc > 5 && strstr(argv[5], skipped) != NULL)) continue;
    MPI_Comm_rank(made.comm, &made.rank);
    MPI_Comm_size(made.comm, &made.size);
    const int most = MOST_ELEMENTS / (strstr(made.kind, "all") != NULL && ranks > 8 ? ranks * ranks / 8 : ranks);
    do made.length = LENGTHS[draw(&shared, COUNT_OF(LENGTHS))];
    while (made.length > most);
    made.root = draw(&shared, 1000) % made.size;
    made.in_place = draw(&shared, 4) == 0, made.nulls = draw(&shared, 2), made.salt = draw(&shared, 5), made.operation = draw(&shared, 3);
    made.common = (shape)draw(&shared, 3);
    made.sent = is_mixed ? (shape)draw(&own, 4) : PLAIN, made.received = is_mixed ? (shape)draw(&own, 4) : PLAIN;
    snprintf(line, sizeof line, "start %d %s length=%d comm=%d in-place=%d nulls=%d salt=%d operation=%d shape=%d mixed=%d", number,
             made.kind, made.length, which, made.in_place, made.nulls, made.salt, made.operation, made.common, is_mixed);
    announce(line, rank, ranks);
    const int is_wrong = (strstr(made.kind, "reduce") ? reduce : strcmp(made.kind, "barrier") == 0 ? meet : move)(&made);
    if (is_wrong) printf("wrong %d\n", number), fflush(stdout);
  }
  announce("done", rank, ranks);
  return MPI_Finalize();
}
