#include "tools.h"

#include <dlfcn.h>
#include <simgrid/semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>



void check_error(const char *name, int error) {
  char cause[MPI_MAX_ERROR_STRING] = "", why[2 * MPI_MAX_ERROR_STRING];
  int length;
  if (error == MPI_SUCCESS) return;
  PMPI_Error_string(error, cause, &length);
  snprintf(why, sizeof why, "SimGrid's %s gave %s", name, cause);
  end_in_failure(why);
}

void *table_reserve(table *own, size_t bytes) {
  if (bytes > own->bytes) {
    own->items = realloc(own->items, 2 * bytes);
    memset((char *)own->items + own->bytes, 0, 2 * bytes - own->bytes);
    own->bytes = 2 * bytes;
  }
  return own->items;
}

/* An outgrown buffer stays, since messages may still be under way in it. It takes no memory. */
char *shared_buffer(size_t bytes, int second) {
  static char *memory;
  static size_t room;
  if (bytes >= room) memory = SMPI_SHARED_MALLOC(2 * (room = (bytes < PART_BYTES / 4 ? 2 * bytes : bytes) + (1 << 20)));
  return memory + (second ? room : 0);
}

void idle_for(double seconds) {
  static sg_sem_t never;
  if (never == NULL) never = sg_sem_init(0);
  if (seconds > 0) sg_sem_acquire_timeout(never, seconds);
}

typedef struct known_group {
  struct known_group *next;
  const int32_t *runs;
  int listed, shift;
  MPI_Group group;
} known_group;

/* A group takes as long to make as it has ranks, so its members make it once between them. */
static MPI_Group group_of(const int32_t *runs, int listed, int shift) {
  static known_group *buckets[4096];
  static table members;
  uint32_t hash = 0;
  for (int i = 0; i < listed; i++) hash = hash * 31 + (uint32_t)runs[i];
  known_group **const bucket = &buckets[hash % (sizeof buckets / sizeof *buckets)];
  for (const known_group *some = *bucket; some != NULL; some = some->next) {
    if (some->listed == listed && some->shift == shift && memcmp(some->runs, runs, sizeof *runs * (size_t)listed) == 0) return some->group;
  }
  int size = 0;
  for (int run = 0; run < listed; run += 2) {
    for (int i = 0; i < runs[run + 1]; i++, size++) *ITEM(int, &members, size) = runs[run] + i + shift;
  }
  MPI_Group world;
  known_group *const added = malloc(sizeof *added);
  *added = (known_group){*bucket, runs, listed, shift, MPI_GROUP_NULL};
  CHECKED(MPI_Comm_group, MPI_COMM_WORLD, &world);
  CHECKED(MPI_Group_incl, world, size, members.items, &added->group);
  *bucket = added;
  return added->group;
}

MPI_Comm make_comm(const int32_t *runs, int listed, int shift) {
  MPI_Comm made;
  CHECKED(MPI_Comm_create_group, MPI_COMM_WORLD, group_of(runs, listed, shift), 0, &made);
  return made;
}


void *platform_function(const char *name) { return dlsym(dlopen(NULL, RTLD_LAZY), name); }
