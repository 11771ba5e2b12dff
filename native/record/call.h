/* One call of the program, as the recorder sees it after the real MPI has returned. */
#ifndef SMPITUNE_CALL_H
#define SMPITUNE_CALL_H

#include <mpi.h>
#include <stddef.h>
#include <string.h>

#include "events.h"

/* Every argument of MPI is an integer or a pointer, so one wrapper of this many words passes on any call. */
typedef intptr_t word;
enum { MAX_ARGUMENTS = 13, LETTERS = 128 };

typedef struct call call;
typedef void handler(call *made);

typedef struct {
  const char *name;
  handler *record;
  action action;
  const char *arguments;
  unsigned char places[LETTERS]; /* of each letter, from 1 */
} call_type;

struct call {
  const call_type *type;
  int has_wide_counts;
  word *arguments;
  const word *before; /* the handles that it may have freed: its requests, its message or its communicator */
  int requests;
  int error;
  event event;
};

static inline int has(const call *made, int letter) { return made->type->places[letter] != 0; }

static inline word argument(const call *made, int letter) { return made->arguments[made->type->places[letter] - 1]; }

#define ARGUMENT(type, letter) ((type)argument(made, letter))

/* A type means nothing beside a count of 0. */
static inline long long bytes_of(call *made, long long count, MPI_Datatype type) {
  MPI_Count size = 0, start, extent = 0;
  if (count > 0) PMPI_Type_size_x(type, &size);
#ifdef SMPI_H
  /* SimGrid counts the padding of the pairs for MPI_MINLOC and MPI_MAXLOC, and the standard does not. */
  if (type == MPI_DOUBLE_INT) size = sizeof(double) + sizeof(int);
  if (type == MPI_LONG_INT) size = sizeof(long) + sizeof(int);
  if (type == MPI_SHORT_INT) size = sizeof(short) + sizeof(int);
  if (type == MPI_LONG_DOUBLE_INT) size = sizeof(long double) + sizeof(int);
#endif
  if (size > 0) (count > 1 ? PMPI_Type_get_extent_x : PMPI_Type_get_true_extent_x)(type, &start, &extent);
  if (extent != size) made->event.flags |= STRIDED;
  return count * size;
}

static inline int32_t bytes_in(call *made, int count, int type) {
  const long long elements = made->has_wide_counts ? (long long)argument(made, count) : ARGUMENT(int, count);
  return stored_size(bytes_of(made, elements, ARGUMENT(MPI_Datatype, type)));
}

/* For a collective on `size` ranks, of which this is `rank`: its root and its sizes. `list` holds twice `size`. */
void read_collective(call *made, int rank, int size, int32_t *list);

handler record_start, record_finish, record_other, record_message, record_exchange, record_restart, record_probe,
    record_matched, record_completion, record_test, record_peek, record_cancel, record_release, record_collective,
    record_new_comm, record_joined, record_free_comm;

/* In the order of calls.h, and ending with a NULL name. */
extern call_type CALL_TYPES[];

static inline void place_arguments(void) {
  for (call_type *type = CALL_TYPES; type->name != NULL; type++) {
    for (unsigned char i = 0; type->arguments[i] != '\0'; i++) type->places[(int)type->arguments[i]] = i + 1;
  }
}

#endif
