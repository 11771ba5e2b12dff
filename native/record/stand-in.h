/*
 * For the one file of a preloaded library that stands in for the calls of calls.h. That file defines observe(), and
 * STAND_IN(name, number, has_wide_counts) as one ONE_NAME for each name of a call, and then writes CALL_STAND_IN for
 * each.
 */
#ifndef SMPITUNE_STAND_IN_H
#define SMPITUNE_STAND_IN_H

#include <dlfcn.h>

#include "call.h"

#define CALL(name, kind, action, arguments) CALL_##name,
enum {
#include "calls.h"
};
#undef CALL

#define PARAMETERS \
  word a, word b, word c, word d, word e, word f, word g, word h, word i, word j, word k, word l, word m
typedef int function(PARAMETERS);

static int run(function* real, const word* x) {
  return real(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10], x[11], x[12]);
}

static function* find_real(const char* name) {
  function* real;
  void* const address = dlsym(RTLD_NEXT, name);
  memcpy(&real, &address, sizeof real);
  return real;
}

/* Not inlined: it has a thousand callers. */
__attribute__((noinline)) static int observe(int number, int has_wide_counts, function* real, word* arguments);

/* The labels give these the MPI's names, whose prototypes in mpi.h are others. */
#define VISIBLE __attribute__((visibility("default")))
#define ONE_NAME(ours, label, number, has_wide_counts)                                       \
  VISIBLE function ours __asm__(label);                                                      \
  int ours(PARAMETERS) {                                                                     \
    static function* real;                                                                   \
    word arguments[MAX_ARGUMENTS] = {a, b, c, d, e, f, g, h, i, j, k, l, m};                 \
    if (real == NULL) real = find_real(label);                                               \
    return real == NULL ? MPI_ERR_OTHER : observe(number, has_wide_counts, real, arguments); \
  }

/*
 * Only the calls that this MPI declares get a stand-in, or a program that looks for one would find what is not there.
 * The build defines DECLARED_name as "~, STAND_IN" for each, which moves that into the second place here.
 */
#include "declared.h"
#define SECOND(first, second, ...) second
#define IF_DECLARED(mark) SECOND(mark, ABSENT, ~)
#define ABSENT(name, number, has_wide_counts)
#define CALL_STAND_IN(name, kind, action, arguments) \
  IF_DECLARED(DECLARED_##name)(name, CALL_##name, 0) IF_DECLARED(DECLARED_##name##_c)(name##_c, CALL_##name, 1)

#endif
