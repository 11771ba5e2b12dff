/* Repeats one recorded event in SimGrid. */
#ifndef SMPITUNE_PERFORM_H
#define SMPITUNE_PERFORM_H

#include <mpi.h>
#include <stddef.h>

#include "../record/events.h"

/* A table that grows to the numbers that the events use. */
typedef struct {
  void *items;
  size_t bytes;
} table;

/* What one rank has under way. The ranks share every global. */
typedef struct {
  table requests, comms, scratch;
  MPI_Op reduction;
} player;

void player_start(player *self);

/* New room is zeroed, which in SimGrid makes null requests. */
void *table_reserve(table *own, size_t bytes);

/* Two buffers that SimGrid never copies, one after the other. Each has room for that many bytes. */
char *player_buffer(size_t bytes, int second);

void perform(player *self, const event *next, const int32_t *list);

/* `request` is NULL for the blocking form. */
void perform_collective(player *self, const event *next, const int32_t *list, MPI_Comm comm, MPI_Request *request);

#endif
