/* A buffer, beside what it must hold after the call. All around its elements it must stay untouched. */
#include <time.h>

#ifdef SMPI_H
#define SIMULATED 1
#else
#define SIMULATED 0
#define SMPI_PARTIAL_SHARED_MALLOC(bytes, shared, count) ((void)shared, malloc(bytes))
#define SMPI_SHARED_FREE(memory) free(memory)
#endif

enum { UNTOUCHED = 0x5a };

typedef struct {
  layout item;
  uint32_t *memory, *data, *expected;
  size_t room, margin;
  int is_shared;
} buffer;

/* What the ranks agree on, and what each draws for itself. */
typedef struct {
  const char *kind;
  MPI_Comm comm;
  uint64_t shared, own, common;
  int rank, size, root, length, unit, in_place, nulls, salt, operation, typing, is_immediate, shares;
  const int *thresholds;
} call;

enum { PLAIN_TYPES, ONE_TYPE, OWN_TYPES };

#define IS(name) (strcmp(made->kind, name) == 0)

static void rest(int microseconds) {
  const struct timespec time = {microseconds / 1000000, microseconds % 1000000 * 1000};
  nanosleep(&time, NULL);
}

static uint32_t value(int from, int to, int index) { return (uint32_t)(from * 7919 + to * 104729 + index) * 2654435761u | 0x10000; }

/* Elements of a block: a few, next to a threshold, or in one of the bands of the MPIs' tables. */
static int draw_length(uint64_t *state, const call *made, int most) {
  static const int BANDS[] = {50, 76, 150, 376, 750, 1500, 3000, 6001, 12000, 25000, 50000, 65536, 100000, 175000, 300000};
  for (;;) {
    const int how = draw(state, 10), near = (made->thresholds[draw(state, 2)] - 1) / 4 / made->unit + draw(state, 2);
    const int units = how < 5 ? draw(state, 4) : how < 6 ? draw(state, 14) : how < 8 ? near : BANDS[draw(state, COUNT_OF(BANDS))] / made->unit;
    if (units * made->unit <= most) return units * made->unit;
  }
}

/* `columns` is 0 where the blocks differ in length. */
static layout item_for(call *made, int columns) {
  uint64_t common = made->common;
  if (made->typing == ONE_TYPE) return draw_layout(&common, made->unit);
  const int how = made->typing == PLAIN_TYPES ? 0 : draw(&made->own, 4);
  if (how == 1 && columns > 0 && made->length > 0) return column(made->length, columns);
  return how == 2 ? draw_layout(&made->own, made->unit) : plain();
}

/* With `shares`, the items are the one private part of memory that SimGrid otherwise folds. */
static buffer make(layout item, int elements, int shares) {
  const size_t items = (size_t)(elements / item.count), span = item.stride > 0 ? (size_t)elements : items * (size_t)extent_of(&item);
  int is_inside = item.stride == 0 && span > 0;
  for (int i = 0; is_inside && i < item.count; i++) is_inside = item.offsets[i] >= 0 && item.offsets[i] < extent_of(&item);
  /* Where SimGrid steps wrongly through a type, it mostly stays within this margin. */
  buffer made = {item, .margin = 4 * MOST_REACH + (item.type == MPI_UNSIGNED ? 0 : span), .is_shared = shares && is_inside};
  made.room = span + 2 * made.margin;
  size_t shared[] = {0, 4 * made.margin, 4 * (made.margin + span), 4 * made.room};
  made.memory = memset(made.is_shared ? SMPI_PARTIAL_SHARED_MALLOC(4 * made.room, shared, 2) : malloc(4 * made.room), UNTOUCHED, 4 * made.room);
  made.data = made.memory + made.margin;
  made.expected = (uint32_t *)memset(malloc(4 * made.room), UNTOUCHED, 4 * made.room) + made.margin;
  return made;
}

static void expect(buffer *own, int first, int length, int from, int to) {
  for (int i = 0; i < length; i++) own->expected[offset_of(&own->item, first + i)] = value(from, to, i);
}

static void give(buffer *own, int first, int length, int from, int to) {
  expect(own, first, length, from, to);
  for (int i = 0; i < length; i++) own->data[offset_of(&own->item, first + i)] = value(from, to, i);
}

/* Gives whether it is not as expected. */
static int release(buffer *own) {
  const int is_wrong = memcmp(own->memory, own->expected - own->margin, 4 * own->room) != 0;
  free_layout(&own->item);
  free(own->expected - own->margin);
  if (own->is_shared) SMPI_SHARED_FREE(own->memory);
  else free(own->memory);
  return is_wrong;
}
