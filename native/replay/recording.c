#include "recording.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "end.h"

static rank_file map_file(const char *folder, int rank) {
  char path[256];
  struct stat status;
  snprintf(path, sizeof path, "%s/rank-%d.calls", folder, rank);
  const int file = open(path, O_RDONLY);
  if (file < 0 || fstat(file, &status) != 0) end_in_failure("a file of the recording cannot be opened");
  const char *const memory = mmap(NULL, (size_t)status.st_size + 1, PROT_READ, MAP_PRIVATE, file, 0);
  if (memory == MAP_FAILED) end_in_failure("a file of the recording cannot be mapped");
  close(file);
  return (rank_file){memory, memory + status.st_size};
}

static void survey(recording *all, rank_file file) {
  for (const event *next = (const event *)file.start; (const char *)next < file.end; next = event_after(next)) {
    if (next->action >= ACTIONS || next->call >= MAX_CALLS || next->listed < 0 || (const char *)event_after(next) > file.end) {
      end_in_failure("the recording has an event that this release does not know");
    }
    const int sends = next->action >= SEND && next->action <= SENDRECV && next->action != RECV;
    if (sends && true_size(next->bytes) > all->largest_message) all->largest_message = true_size(next->bytes);
    all->has_immediate_collectives |= next->action >= BARRIER && next->slot != NONE;
    all->events++;
  }
}

const recording *recording_open(const char *folder, int ranks) {
  static recording all;
  if (all.files != NULL) return &all;
  all = (recording){.ranks = ranks, .files = malloc(sizeof *all.files * (size_t)ranks)};
  for (int rank = 0; rank < ranks; rank++) survey(&all, all.files[rank] = map_file(folder, rank));
  return &all;
}
