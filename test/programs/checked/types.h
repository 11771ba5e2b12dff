/* Draws datatypes of 32-bit elements, and works out where the standard puts each element. */
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(list) ((int)(sizeof list / sizeof *list))

enum { MOST_IN_ITEM = 12, MOST_BLOCKS = 3, MOST_REACH = 96 };

static int draw(uint64_t *state, int choices) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (int)((*state >> 33) % (uint64_t)choices);
}

/* All in elements. Bounds that a constructor has set are `marked`. A column has its elements `stride` apart. */
typedef struct {
  MPI_Datatype type;
  int count, offsets[MOST_IN_ITEM], lower, upper, is_marked, stride;
  char name[64];
} layout;

static const layout PLAIN_ITEM = {.count = 1, .upper = 1, .name = "u"};

static layout plain(void) {
  layout made = PLAIN_ITEM;
  made.type = MPI_UNSIGNED;
  return made;
}

static int extent_of(const layout *item) { return item->upper - item->lower; }

static int offset_of(const layout *item, int element) {
  const int within = element % item->count;
  return element / item->count * extent_of(item) + (item->stride > 0 ? within * item->stride : item->offsets[within]);
}

static void free_layout(layout *item) {
  if (item->type != MPI_UNSIGNED && item->type != MPI_DATATYPE_NULL) MPI_Type_free(&item->type);
}

/* Adds `length` items from `start` on. Too many elements are counted, and not kept. */
static void append(layout *made, const layout *old, int start, int length) {
  for (int i = 0; i < length; i++, start += extent_of(old)) {
    if (made->count == 0 || start + old->lower < made->lower) made->lower = start + old->lower;
    if (made->count == 0 || start + old->upper > made->upper) made->upper = start + old->upper;
    for (int j = 0; j < old->count; j++, made->count++) {
      if (made->count < MOST_IN_ITEM && j < MOST_IN_ITEM) made->offsets[made->count] = start + old->offsets[j];
    }
  }
  made->is_marked |= old->is_marked;
}

enum { CONTIGUOUS, VECTOR, HVECTOR, INDEXED, HINDEXED, INDEXED_BLOCK, HINDEXED_BLOCK, STRUCT, SUBARRAY, RESIZED, DUP };
static const char *const CONSTRUCTORS[] = {"contig", "vec", "hvec", "idx", "hidx", "idxb", "hidxb", "struct", "sub", "resized", "dup"};

/* A type that cannot be used has no elements. Without `builds`, MPI is not called. */
static layout draw_nested(uint64_t *state, int depth, int builds) {
  if (depth == 0) return plain();
  const int how = draw(state, COUNT_OF(CONSTRUCTORS)), blocks = 1 + draw(state, MOST_BLOCKS), length = 1 + draw(state, 2);
  const int from = draw(state, 3) == 0 ? -4 : 0, stride = from + draw(state, 6 - from), kinds = how == STRUCT ? blocks : 1;
  layout olds[MOST_BLOCKS], made = {.type = MPI_DATATYPE_NULL};
  MPI_Datatype types[MOST_BLOCKS];
  MPI_Aint bytes[MOST_BLOCKS];
  int lengths[MOST_BLOCKS], places[MOST_BLOCKS], is_usable = 1;
  for (int i = 0; i < kinds; i++) {
    olds[i] = draw_nested(state, draw(state, depth), builds), types[i] = olds[i].type;
    /* MPIs differ on the bounds of a mixture of marked and unmarked types. */
    is_usable &= olds[i].count > 0 && olds[i].is_marked == olds[0].is_marked;
  }
  if (!is_usable) return made;

  const int step = extent_of(olds), in_bytes = how == HVECTOR || how == HINDEXED || how == HINDEXED_BLOCK || how == STRUCT;
  for (int i = 0; i < blocks; i++) {
    const int differs = how == INDEXED || how == HINDEXED || how == STRUCT;
    lengths[i] = differs ? draw(state, 9) / 4 + (i == 0 || draw(state, 8) > 0) : length;
    places[i] = how == CONTIGUOUS ? i * length : how == VECTOR || how == HVECTOR ? i * stride : from + draw(state, 2 * blocks + 1 - from);
    if (in_bytes && draw(state, 2) && how != HVECTOR) places[i] *= step;
    bytes[i] = 4 * places[i];
    if (how <= STRUCT) append(&made, &olds[i % kinds], places[i] * (in_bytes ? 1 : step), lengths[i]);
  }
  int sizes[2], parts[2], starts[2];
  const int is_c = draw(state, 2), fast = is_c, slow = !is_c;
  for (int i = 0; i < 2; i++) parts[i] = 1 + draw(state, 2), starts[i] = draw(state, 2), sizes[i] = parts[i] + starts[i] + draw(state, 2);
  for (int row = 0; how == SUBARRAY && row < parts[slow]; row++) {
    append(&made, olds, ((starts[slow] + row) * sizes[fast] + starts[fast]) * step, parts[fast]);
  }
  if (how == SUBARRAY) made.lower = 0, made.upper = sizes[0] * sizes[1] * step, made.is_marked = 1;
  if (how >= RESIZED) append(&made, olds, 0, 1);
  if (how == RESIZED) made.lower = draw(state, 2) ? 0 : made.lower + stride, made.upper = made.lower + 1 + draw(state, step + 3), made.is_marked = 1;
  snprintf(made.name, sizeof made.name, "%s(%.40s)", CONSTRUCTORS[how], olds[0].name);
  if (made.count > MOST_IN_ITEM || abs(made.lower) + abs(made.upper) > MOST_REACH) made.count = 0;
  if (!builds) return made;

  MPI_Datatype *const type = &made.type;
  if (how == CONTIGUOUS) MPI_Type_contiguous(blocks * length, types[0], type);
  if (how == VECTOR) MPI_Type_vector(blocks, length, stride, types[0], type);
  if (how == HVECTOR) MPI_Type_create_hvector(blocks, length, 4 * stride, types[0], type);
  if (how == INDEXED) MPI_Type_indexed(blocks, lengths, places, types[0], type);
  if (how == HINDEXED) MPI_Type_create_hindexed(blocks, lengths, bytes, types[0], type);
  if (how == INDEXED_BLOCK) MPI_Type_create_indexed_block(blocks, length, places, types[0], type);
  if (how == HINDEXED_BLOCK) MPI_Type_create_hindexed_block(blocks, length, bytes, types[0], type);
  if (how == STRUCT) MPI_Type_create_struct(blocks, lengths, bytes, types, type);
  if (how == SUBARRAY) MPI_Type_create_subarray(2, sizes, parts, starts, is_c ? MPI_ORDER_C : MPI_ORDER_FORTRAN, types[0], type);
  if (how == RESIZED) MPI_Type_create_resized(types[0], 4 * made.lower, 4 * extent_of(&made), type);
  if (how == DUP) MPI_Type_dup(types[0], type);
  MPI_Type_commit(type);
  for (int i = 0; i < kinds; i++) free_layout(&olds[i]);
  return made;
}

/* Whether a row of such items has two elements in one place, which no receive may. */
static int overlaps(const layout *item) {
  for (int i = 0; i < item->count; i++) {
    for (int j = 0; j < i; j++) {
      if ((item->offsets[i] - item->offsets[j]) % extent_of(item) == 0) return 1;
    }
  }
  return 0;
}

/* One whose elements divide `unit`. Most are shallow, since SimGrid itself gets few of the others right. */
static layout draw_layout(uint64_t *state, int unit) {
  for (const int depth = 1 + draw(state, 6) / 3 + draw(state, 6) / 5;;) {
    uint64_t again = *state;
    const layout tried = draw_nested(state, depth, 0);
    if (tried.count > 0 && unit % tried.count == 0 && !overlaps(&tried)) return draw_nested(&again, depth, 1);
  }
}

/* A whole block as one item: a column of a matrix, whose next column is the next block. */
static layout column(int rows, int columns) {
  layout made = {.count = rows, .upper = 1, .stride = columns, .name = "column"};
  MPI_Datatype vector;
  MPI_Type_vector(rows, 1, columns, MPI_UNSIGNED, &vector);
  MPI_Type_create_resized(vector, 0, 4, &made.type);
  MPI_Type_commit(&made.type);
  MPI_Type_free(&vector);
  return made;
}
