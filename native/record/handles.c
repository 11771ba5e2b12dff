#include "handles.h"

#include <stdlib.h>

handles requests, messages, comms;
numbers slots, comm_numbers;

static entry *unused;

static int bucket_of(word handle) { return (int)(((uint64_t)handle * 0x9E3779B97F4A7C15u) >> 40) % BUCKETS; }

entry *handles_add(handles *known, word handle) {
  const int bucket = bucket_of(handle);
  entry *const added = unused != NULL ? unused : malloc(sizeof *added);
  if (added == NULL) abort();
  if (added == unused) unused = unused->next;
  *added = (entry){.handle = handle};
  *(known->first[bucket] == NULL ? &known->first[bucket] : &known->last[bucket]->next) = added;
  return known->last[bucket] = added;
}

entry *handles_find(handles *known, word handle) {
  entry *found = known->first[bucket_of(handle)];
  while (found != NULL && found->handle != handle) found = found->next;
  return found;
}

void handles_remove(handles *known, entry *gone) {
  const int bucket = bucket_of(gone->handle);
  entry *before = NULL, **link = &known->first[bucket];
  for (; *link != gone; link = &before->next) before = *link;
  *link = gone->next;
  if (known->last[bucket] == gone) known->last[bucket] = before;
  free(gone->list);
  gone->next = unused;
  unused = gone;
}

void *scratch_reserve(scratch *own, size_t bytes) {
  if (bytes >= own->bytes) own->memory = realloc(own->memory, own->bytes = 2 * bytes + 256);
  if (own->memory == NULL) abort();
  return own->memory;
}

int numbers_take(numbers *pool) { return pool->spare > 0 ? ((int *)pool->returned.memory)[--pool->spare] : pool->next++; }

void numbers_return(numbers *pool, int number) {
  int *const returned = scratch_reserve(&pool->returned, sizeof(int) * (size_t)(pool->spare + 1));
  returned[pool->spare++] = number;
}
