/*
 * Stands in for each call of calls.h under both of its names, since Fortran's bindings may enter C by PMPI_. Each goes on
 * to the next function of its own name, which may be that of a profiler that the program is linked to.
 */
#include "handles.h"
#include "journal.h"
#include "session.h"
#include "stand-in.h"

#define CALL(name, kind, action, arguments) {"MPI_" #name, record_##kind, action, arguments, {0}},
call_type CALL_TYPES[] = {
#include "calls.h"
    {NULL, NULL, NOTHING, NULL, {0}},
};
#undef CALL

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

static int observe(int number, int has_wide_counts, function *real, word *arguments) {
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

#define STAND_IN(name, number, has_wide_counts) \
  ONE_NAME(ours_##name, "MPI_" #name, number, has_wide_counts) ONE_NAME(also_##name, "PMPI_" #name, number, has_wide_counts)

#define CALL CALL_STAND_IN
#include "calls.h"
