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

static int rank, ranks, has_journal;
static char *folder, *limit;
static long long starved_at_start;

static const char *path_of(const char *format) {
  static char path[PATH_BYTES];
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

static char *take_variable(const char *name) {
  char *const value = getenv(name) != NULL ? strdup(getenv(name)) : NULL;
  unsetenv(name);
  return value;
}

/* Removes from a list with colons the item that src/mpi/record/recorder.ts added, which SMPITUNE_NAME holds. */
static void restore_list(const char *name, const char *added_name) {
  char *const added = take_variable(added_name), *const list = added != NULL && *added != '\0' ? take_variable(name) : NULL;
  char *const item = list != NULL ? strstr(list, added) : NULL;
  if (item != NULL) {
    const char *const rest = item + strlen(added);
    memmove(item - (*rest == '\0' && item > list), rest + (*rest == ':'), strlen(rest + (*rest == ':')) + 1);
  }
  if (list != NULL && *list != '\0') setenv(name, list, 1);
  free(added), free(list);
}

static void find_folder(void) {
  if (folder == NULL) folder = take_variable("SMPITUNE_RECORDING"), limit = take_variable("SMPITUNE_RECORDING_BYTES");
}

void session_note_sessions(void) {
  find_folder();
  leave_note("sessions.note", "");
}

void session_prepare(void) {
  libraries found = {NULL, ""};
  find_folder();
  restore_list("LD_PRELOAD", "SMPITUNE_LD_PRELOAD");
  restore_list("LD_LIBRARY_PATH", "SMPITUNE_LD_LIBRARY_PATH");
  restore_list("ASAN_OPTIONS", "SMPITUNE_ASAN_OPTIONS");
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

/* For how long this thread could have run and had no processor, as Linux counts it. */
static long long starved_nanoseconds(void) {
  long long running, starved = 0;
  FILE *const file = fopen("/proc/thread-self/schedstat", "re");
  if (file == NULL) return 0;
  if (fscanf(file, "%lld %lld", &running, &starved) != 2) starved = 0;
  fclose(file);
  return starved;
}

void record_start(call *made) {
  (void)made;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  PMPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int file = open(path_of("rank-%d.calls"), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0 && errno == EEXIST) leave_note("again.note", "");
  place_arguments();
  add_own_comm(MPI_COMM_WORLD, rank, ranks);
  add_own_comm(MPI_COMM_SELF, 0, 1);

  /* Every rank does this, recorded or not, or the others would wait for it. */
  open_connections();
  has_journal = file >= 0 && limit != NULL;
  if (has_journal) journal_open(file, atoll(limit));
  PMPI_Barrier(MPI_COMM_WORLD);
  starved_at_start = starved_nanoseconds();
  event unused;
  journal_time(&unused, 0, journal_clock());
  journal_is_recording = has_journal;
}

void record_finish(call *made) {
  char host[MPI_MAX_PROCESSOR_NAME] = "", version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
  int length;
  if (!has_journal) return;
  const long long starved = starved_nanoseconds() - starved_at_start;
  made->event.seconds = 0;
  journal_add(&made->event, NULL);
  const journal_totals totals = journal_close();
  journal_is_recording = has_journal = 0;

  FILE *const end = fopen(path_of("rank-%d.end"), "w");
  if (end == NULL) return;
  PMPI_Get_processor_name(host, &length);
  PMPI_Get_library_version(version, &length);
  /* In whole nanoseconds, since the program's locale may have a decimal comma. */
  fprintf(end, "%s %d %lld %.0f %.0f %d %lld\n%s\n", totals.ending, ranks, totals.calls, 1e9 * totals.seconds,
          1e9 * totals.mpi_seconds, totals.outsiders, starved, host);
  for (const call_type *type = CALL_TYPES; rank == 0 && type->name != NULL; type++) fprintf(end, "%s ", type->name);
  fprintf(end, "\n%s\n", rank == 0 ? version : "");
  fclose(end);
}
