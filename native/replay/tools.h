/* What every part of the replayer uses. The ranks share every global. */
#ifndef SMPITUNE_TOOLS_H
#define SMPITUNE_TOOLS_H

#include <mpi.h>
#include <stddef.h>

#include "end.h"
#include "recording.h"

/* A call that fails ends the replay, and is named. */
#define CHECKED(name, ...) check_error(#name, name(__VA_ARGS__))
void check_error(const char *name, int error);

/* SimGrid takes a message of 2 GiB or more for a short one, so a larger one goes in parts of this size. */
enum { PART_BYTES = 1 << 30 };

/* smpirun's: SimGrid would lengthen a shorter sleep. */
#define PRECISION_SECONDS 1e-9

/* A table that grows to the numbers that the events use. New room is zeroed, which in SimGrid makes null requests. */
typedef struct {
  void *items;
  size_t bytes;
} table;

void *table_reserve(table *own, size_t bytes);

#define ITEM(type, own, index) (((type *)table_reserve(own, sizeof(type) * (size_t)((index) + 1))) + (index))

/* Two buffers that SimGrid never copies, one after the other. Each has room for that many bytes. */
char *shared_buffer(size_t bytes, int second);

/* Lets time pass as in a wait. A compiled platform takes a sleep for computing. */
void idle_for(double seconds);

/* A communicator of the world's ranks in these runs of a first and a count, each moved by `shift`. */
MPI_Comm make_comm(const int32_t *runs, int listed, int shift);

/* A function of a compiled platform, as native/platform/platform.cpp exports it; or NULL. */
void *platform_function(const char *name);

#endif
