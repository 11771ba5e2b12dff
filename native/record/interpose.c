/*
 * Stands in for each call of calls.h under both of its names, since Fortran's bindings may enter C by PMPI_. Each goes on
 * to the next function of its own name, which may be that of a profiler that the program is linked to.
 */
#include <dlfcn.h>

#include "call.h"
#include "handles.h"
#include "journal.h"
#include "session.h"

#define CALL(name, kind, action, arguments) CALL_##name,
enum {
#include "calls.h"
};
#undef CALL

#define CALL(name, kind, action, arguments) {"MPI_" #name, record_##kind, action, arguments, {0}},
call_type CALL_TYPES[] = {
#include "calls.h"
    {NULL, NULL, NOTHING, NULL, {0}},
};
#undef CALL

#define PARAMETERS word a, word b, word c, word d, word e, word f, word g, word h, word i, word j, word k, word l, word m
typedef int function(PARAMETERS);

static int run(function *real, const word *x) {
  return real(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10], x[11], x[12]);
}

/* Keeps the handles that the call may free, and gives it somewhere to put the statuses that the program ignores. */
static void prepare(call *made) {
  static scratch kept, statuses;
  made->requests = has(made, 'n') ? ARGUMENT(int, 'n') : 1;
  if (made->requests < 0) made->requests = 0;
  word *const before = scratch_reserve(&kept, sizeof(word) * (size_t)made->requests);
  made->before = before;
  for (int i = 0; has(made, 'Q') && i < made->requests; i++) before[i] = (word)ARGUMENT(MPI_Request *, 'Q')[i];
  if (made->type->record == record_matched) before[0] = (word)*ARGUMENT(MPI_Message *, 'M');
  if (has(made, 'h')) before[0] = (word)ARGUMENT(MPI_Request, 'h');
  if (has(made, 'F')) before[0] = (word)*ARGUMENT(MPI_Comm *, 'F');

  const int letter = has(made, 'A') ? 'A' : 'S';
  if (has(made, letter) && ARGUMENT(MPI_Status *, letter) == (letter == 'A' ? MPI_STATUSES_IGNORE : MPI_STATUS_IGNORE)) {
    made->arguments[made->type->places[letter] - 1] =
        (word)scratch_reserve(&statuses, sizeof(MPI_Status) * (size_t)made->requests);
  }
}

/* Not inlined: it has a thousand callers. */
__attribute__((noinline)) static int observe(int number, int has_wide_counts, function *real, word *arguments) {
  /* An MPI, or a callback of the program, may call MPI from within a call. */
  static __thread int is_inside __attribute__((tls_model("initial-exec")));
  static int is_busy;
  const call_type *const type = &CALL_TYPES[number];
  const int starts = type->record == record_start, finishes = type->record == record_finish;
  if (number == CALL_Session_init) session_note_sessions();
  if (is_inside || !(starts || finishes || journal_is_recording)) return run(real, arguments);
  if (__atomic_exchange_n(&is_busy, 1, __ATOMIC_ACQUIRE)) {
    /* Another thread is inside MPI, and may be writing. */
    journal_stop("threads");
    return run(real, arguments);
  }

  is_inside = 1;
  call made = {type, has_wide_counts, arguments, NULL, 0, MPI_SUCCESS, {(uint16_t)number, (uint8_t)type->action, 0, 0, 0, 0, NONE, NONE, NONE, NONE, 0}};
  int error = MPI_SUCCESS;
  if (starts) session_prepare();
  prepare(&made);
  const double entered = journal_clock();
  if (!finishes) error = run(real, arguments);
  journal_time(&made.event, entered, journal_clock());
  if (error != MPI_SUCCESS) PMPI_Error_class(error, &made.error);
  /* A receive that is too short has still taken its message. */
  const int took_place = error == MPI_SUCCESS || made.error == MPI_ERR_TRUNCATE || made.error == MPI_ERR_IN_STATUS;
  (took_place ? type->record : record_other)(&made);
  if (finishes) error = run(real, arguments);
  is_inside = 0;
  __atomic_store_n(&is_busy, 0, __ATOMIC_RELEASE);
  return error;
}

static function *find_real(const char *name) {
  function *real;
  void *const address = dlsym(RTLD_NEXT, name);
  memcpy(&real, &address, sizeof real);
  return real;
}

/* The labels give these the MPI's names, whose prototypes in mpi.h are others. */
#define VISIBLE __attribute__((visibility("default")))
#define ONE_NAME(ours, label, number, has_wide_counts)                                       \
  VISIBLE function ours __asm__(label);                                                      \
  int ours(PARAMETERS) {                                                                     \
    static function *real;                                                                   \
    word arguments[MAX_ARGUMENTS] = {a, b, c, d, e, f, g, h, i, j, k, l, m};                 \
    if (real == NULL) real = find_real(label);                                               \
    return real == NULL ? MPI_ERR_OTHER : observe(number, has_wide_counts, real, arguments); \
  }
#define STAND_IN(name, number, has_wide_counts) \
  ONE_NAME(ours_##name, "MPI_" #name, number, has_wide_counts) ONE_NAME(also_##name, "PMPI_" #name, number, has_wide_counts)

/*
 * Only the calls that this MPI declares get a stand-in, or a program that looks for one would find what is not there. The
 * build defines DECLARED_name as "~, STAND_IN" for each, which moves that into the second place here.
 */
#include "declared.h"
#define SECOND(first, second, ...) second
#define IF_DECLARED(mark) SECOND(mark, ABSENT, ~)
#define ABSENT(name, number, has_wide_counts)
#define CALL(name, kind, action, arguments) \
  IF_DECLARED(DECLARED_##name)(name, CALL_##name, 0) IF_DECLARED(DECLARED_##name##_c)(name##_c, CALL_##name, 1)
#include "calls.h"
