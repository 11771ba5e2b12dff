/* Times a whole pattern of messages, a row for each step. With a benchmark's method, there is one row for all. */
#ifndef SMPITUNE_LOOP_H
#define SMPITUNE_LOOP_H

#include "process.h"
#include "request.h"
#include "team.h"

/* `turn` is 0 and 1 in turns, so that a step can send what the one before it received. */
typedef void loop_step(const process *self, const request *asked, int turn);

/* Every member gives its own times, and the leader gets a row for each call. */
void loop_add_rows(const process *self, outcome *out, const double *starts, double *took, int calls, summary wanted);

/*
 * For a step in which every member waits for another. Its time does not depend on how many steps there are: where ranks
 * take turns at being ahead, each one's steps are long and short in turns, and their mean is not.
 */
void loop_steady(const process *self, const request *asked, outcome *out, loop_step *step);

/* The same at any size, where `upset` first makes the ranks fall out of step. */
void loop_out_of_step(const process *self, const request *asked, outcome *out, loop_step *step, loop_step *upset);

/* For a step in which a member that is no root could run ahead. */
void loop_rooted(const process *self, const request *asked, outcome *out, loop_step *step);

/* Before each step, untimed, the senders write their data and the team meets. For data that never comes back. */
void loop_with_fresh_data(const process *self, const request *asked, outcome *out, loop_step *step, int sends);

/* The same where the leader sends, and has just computed. */
void loop_after_computing(const process *self, const request *asked, outcome *out, loop_step *step);

#endif
