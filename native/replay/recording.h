/* The files of a recording, which all the ranks share. */
#ifndef SMPITUNE_RECORDING_H
#define SMPITUNE_RECORDING_H

#include <stddef.h>

#include "../record/events.h"

enum { MAX_CALLS = 1024 };

typedef struct {
  const char *start, *end;
} rank_file;

typedef struct {
  int ranks;
  rank_file *files;
  double events;
  long long largest_message;
  int has_immediate_collectives;
} recording;

/* The first rank to call it reads every file. */
const recording *recording_open(const char *folder, int ranks);

static inline const int32_t *list_of(const event *some) { return (const int32_t *)(some + 1); }

static inline const event *event_after(const event *some) { return (const event *)(list_of(some) + some->listed); }

#endif
