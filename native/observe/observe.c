/*
 * Preloaded into SimGrid while it runs a user's program. For each rank it writes the calls, as the events of a
 * recording. An event's `computing` is the processor time that SimGrid counted before the call, and its `seconds` is
 * the other simulated time there: sleeps, and operations that the program counts itself.
 *
 * SimGrid binds the program to its own MPI_ names, and only their way on to PMPI_ can be taken over.
 */
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <stdio.h>
#include <stdlib.h>

#include "../record/stand-in.h"

#define CALL(name, kind, action, arguments) {"MPI_" #name, NULL, action, arguments, {0}},
call_type CALL_TYPES[] = {
#include "../record/calls.h"
    {NULL, NULL, NOTHING, NULL, {0}},
};
#undef CALL

enum { PATH_BYTES = 4096, FIRST_EVENTS = 1024 };

typedef struct {
  int rank;
  int is_inside;   /* a call, where SimGrid may make others */
  int is_counting; /* what SimGrid's timer reads now is the program's computing */
  int has_polled;  /* in its last call */
  double computing;
  double since; /* the simulated time at the last call's end, plus what the computing has taken */
  event* events;
  size_t count, room;
} rank_state;

/* By the number of the actor. */
static rank_state** states;
static size_t actors;

static void* resized(void* memory, size_t bytes) {
  memory = realloc(memory, bytes);
  if (memory == NULL) abort();
  return memory;
}

/* NULL outside MPI_Init and MPI_Finalize, and in the platform's own actors. */
static rank_state* own_state(void) {
  const size_t actor = actors > 0 ? (size_t)sg_actor_self_get_pid() : 0;
  return actor < actors ? states[actor] : NULL;
}

/* SimGrid gives this each reading of its timer, and ignores those below smpi/cpu-threshold. */
VISIBLE void smpi_execute(double seconds) {
  static void (*real)(double);
  if (real == NULL) real = (void (*)(double))(void (*)(void))find_real("smpi_execute");
  rank_state* const state = own_state();
  if (state != NULL && !state->is_counting) return;
  const double before = simgrid_get_clock();
  real(seconds);
  if (state == NULL || simgrid_get_clock() == before) return;
  state->computing += seconds;
  state->since += simgrid_get_clock() - before;
}

/* MPI_Wtime reads SimGrid's timer and starts it anew. So neither a call nor what is done here counts as computing. */
static void count_from_now(rank_state* state, int is_counting) {
  PMPI_Wtime();
  state->is_counting = is_counting;
}

static void resume(rank_state* state) {
  count_from_now(state, 1);
  state->is_inside = 0;
  state->computing = 0;
  state->since = simgrid_get_clock();
}

static void start(void) {
  const size_t actor = (size_t)sg_actor_self_get_pid();
  if (actors == 0) place_arguments();
  if (actor >= actors) states = resized(states, sizeof *states * (actor + 1));
  while (actors <= actor) states[actors++] = NULL;
  rank_state* const state = states[actor] = resized(NULL, sizeof *state);
  *state = (rank_state){0};
  PMPI_Comm_rank(MPI_COMM_WORLD, &state->rank);
  resume(state);
}

static FILE* create(const char* format, int rank) {
  char name[64], path[PATH_BYTES];
  snprintf(name, sizeof name, format, rank);
  snprintf(path, sizeof path, "%s/%s", getenv("SMPITUNE_OBSERVED"), name);
  FILE* const file = fopen(path, "w");
  if (file != NULL) return file;
  perror(path);
  abort();
}

static void finish(rank_state* state) {
  FILE* const calls = create("rank-%d.calls", state->rank);
  if (fwrite(state->events, sizeof(event), state->count, calls) < state->count || fclose(calls) != 0) {
    perror("The program's calls could not be written");
    abort();
  }
  if (state->rank == 0) {
    FILE* const names = create("names", 0);
    for (const call_type* type = CALL_TYPES; type->name != NULL; type++) fprintf(names, "%s ", type->name);
    fclose(names);
  }
  states[sg_actor_self_get_pid()] = NULL;
  free(state->events);
  free(state);
}

/* What a recording holds alike, whatever the timing: where a send goes, and how much a send or a collective moves. */
static void read_arguments(call* made) {
  event* const own = &made->event;
  if (has(made, 's') && ARGUMENT(int, 's') == MPI_ANY_SOURCE) own->tag = ANY;
  if (has(made, 'p')) return;
  own->action = (uint8_t)made->type->action;
  if (has(made, 'd') && ARGUMENT(int, 'd') != MPI_PROC_NULL) {
    own->peer = ARGUMENT(int, 'd');
    own->bytes = bytes_in(made, 'c', 't');
  } else if (own->action >= BARRIER) {
    int rank, size;
    PMPI_Comm_rank(ARGUMENT(MPI_Comm, 'm'), &rank);
    PMPI_Comm_size(ARGUMENT(MPI_Comm, 'm'), &size);
    int32_t* const list = resized(NULL, 2 * sizeof *list * (size_t)size);
    read_collective(made, rank, size, list);
    free(list);
    own->listed = 0;
  }
}

/* Polls in a row share an event, or a rank that spins would fill the memory. */
static void add(rank_state* state, const call* made) {
  const int is_poll = has(made, 'f') || has(made, 'o');
  if (is_poll && state->has_polled) {
    state->events[state->count - 1].computing += made->event.computing;
    state->events[state->count - 1].seconds += made->event.seconds;
    return;
  }
  state->has_polled = is_poll;
  if (state->count == state->room) {
    state->room = state->room > 0 ? 2 * state->room : FIRST_EVENTS;
    state->events = resized(state->events, sizeof(event) * state->room);
  }
  state->events[state->count++] = made->event;
}

static int observe(int number, int has_wide_counts, function* real, word* arguments) {
  rank_state* const state = own_state();
  if (state == NULL || state->is_inside) {
    const int error = run(real, arguments);
    if (number == CALL_Init && error == MPI_SUCCESS) start();
    return error;
  }
  state->is_inside = 1;
  count_from_now(state, 0);
  call made = {.type = &CALL_TYPES[number], .has_wide_counts = has_wide_counts, .arguments = arguments};
  made.event = (event){.call = (uint16_t)number,
                       .computing = (float)state->computing,
                       .seconds = (float)(simgrid_get_clock() - state->since),
                       .peer = NONE};
  const int error = run(real, arguments);
  if (error == MPI_SUCCESS) read_arguments(&made);
  add(state, &made);
  if (number == CALL_Finalize)
    finish(state);
  else
    resume(state);
  return error;
}

#define STAND_IN(name, number, has_wide_counts) ONE_NAME(ours_##name, "PMPI_" #name, number, has_wide_counts)
#define CALL CALL_STAND_IN
#include "../record/calls.h"
