#include "session.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "handles.h"
#include "journal.h"

/* Up to this many ranks, each connects to each before the clock starts. Beyond, to those a power of two away. */
enum { CONNECTED_RANKS = 64 };

enum { PATH_BYTES = 4096 };

volatile int session_is_recording;

static const char *volatile ending = "whole";
static int rank, ranks, has_journal;

static const char *path_of(const char *format) {
  static char path[PATH_BYTES];
  const char *const folder = getenv("SMPITUNE_RECORDING");
  char name[64];
  snprintf(name, sizeof name, format, rank);
  snprintf(path, sizeof path, "%s/%s", folder != NULL ? folder : "/dev/null", name);
  return path;
}

static void leave_note(const char *name, const char *text) {
  FILE *const note = fopen(path_of(name), "w");
  if (note == NULL) return;
  fputs(text, note);
  fclose(note);
}

void session_stop(const char *reason) {
  if (session_is_recording || strcmp(reason, "full") != 0) ending = reason;
  session_is_recording = 0;
}

/* The names of the MPI libraries among the loaded objects, one a line. */
typedef struct {
  void *first;
  char names[2 * PATH_BYTES];
} libraries;

static int finds_another(struct dl_phdr_info *object, size_t size, void *data) {
  libraries *const found = data;
  Dl_info owner;
  (void)size;
  void *const handle = object->dlpi_name[0] != '\0' ? dlopen(object->dlpi_name, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  void *const address = handle != NULL ? dlsym(handle, "PMPI_Get_version") : NULL;
  if (handle != NULL) dlclose(handle);
  if (address == NULL || address == found->first || !dladdr(address, &owner)) return 0;
  const size_t used = strlen(found->names);
  snprintf(found->names + used, sizeof found->names - used, "%s\n", owner.dli_fname);
  if (found->first != NULL) return 1;
  found->first = address;
  return 0;
}

void session_refuse_another_mpi(void) {
  libraries found = {NULL, ""};
  if (dl_iterate_phdr(finds_another, &found) == 0) return;
  leave_note("two-mpis.note", found.names);
  _exit(1);
}

static void open_connections(void) {
  for (int distance = 1; distance < ranks; distance = ranks <= CONNECTED_RANKS ? distance + 1 : 2 * distance) {
    PMPI_Sendrecv(NULL, 0, MPI_BYTE, (rank + distance) % ranks, 0, NULL, 0, MPI_BYTE, (rank + ranks - distance) % ranks, 0,
                  MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
}

static void add_own_comm(MPI_Comm comm, int own_rank, int size) {
  entry *const known = handles_add(&comms, (word)comm);
  known->event.comm = numbers_take(&comm_numbers);
  known->rank = own_rank;
  known->size = size;
}

void record_start(call *made) {
  (void)made;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  PMPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const char *const limit = getenv("SMPITUNE_RECORDING_BYTES");
  const int file = open(path_of("rank-%d.calls"), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0 && errno == EEXIST) leave_note("again.note", "");
  for (call_type *type = CALL_TYPES; type->name != NULL; type++) {
    for (unsigned char i = 0; type->arguments[i] != '\0'; i++) type->places[(int)type->arguments[i]] = i + 1;
  }
  add_own_comm(MPI_COMM_WORLD, rank, ranks);
  add_own_comm(MPI_COMM_SELF, 0, 1);

  /* Every rank does this, recorded or not, or the others would wait for it. */
  open_connections();
  has_journal = file >= 0 && limit != NULL;
  if (has_journal) journal_open(file, atoll(limit));
  PMPI_Barrier(MPI_COMM_WORLD);
  event unused;
  journal_time(&unused, 0, journal_clock());
  session_is_recording = has_journal;
}

void record_finish(call *made) {
  char host[MPI_MAX_PROCESSOR_NAME] = "", version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
  int length;
  if (!has_journal) return;
  made->event.seconds = 0;
  journal_add(&made->event, NULL);
  const journal_totals totals = journal_close();
  session_is_recording = has_journal = 0;

  FILE *const end = fopen(path_of("rank-%d.end"), "w");
  if (end == NULL) return;
  PMPI_Get_processor_name(host, &length);
  PMPI_Get_library_version(version, &length);
  fprintf(end, "%s %d %lld %.9f %.9f\n%s\n", ending, ranks, totals.calls, totals.seconds, totals.mpi_seconds, host);
  for (const call_type *type = CALL_TYPES; rank == 0 && type->name != NULL; type++) fprintf(end, "%s ", type->name);
  fprintf(end, "\n%s\n", rank == 0 ? version : "");
  fclose(end);
}

void record_other(call *made) {
  made->event.action = NOTHING;
  made->event.flags |= AS_RECORDED;
  journal_add(&made->event, NULL);
}
