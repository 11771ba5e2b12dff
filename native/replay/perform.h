/* Repeats one recorded event in SimGrid. */
#ifndef SMPITUNE_PERFORM_H
#define SMPITUNE_PERFORM_H

#include "tools.h"

/* What one rank has under way. */
typedef struct {
  int rank, has_helper;
  int room; /* of every receive */
  table slots, comms, scratch, freed;
  int freed_from, freed_end;
} player;

void player_start(player *self, const recording *all, int rank, int has_helper);

void perform(player *self, const event *next);

#endif
