/* Times a whole pattern of messages, a row for each step. */
#ifndef SMPITUNE_LOOP_H
#define SMPITUNE_LOOP_H

#include "process.h"
#include "request.h"

/* `turn` is 0 and 1 in turns, so that a step can send what the one before it received. */
typedef void loop_step(const process *self, const request *asked, int turn);

/* The steps follow each other with no pause. */
void loop_steady(const process *self, const request *asked, outcome *out, loop_step *step);

/* Before each step, untimed, the senders write their data and the team meets. For data that never comes back. */
void loop_with_fresh_data(const process *self, const request *asked, outcome *out, loop_step *step, int sends);

/* The same where the leader sends, and has just computed. */
void loop_after_computing(const process *self, const request *asked, outcome *out, loop_step *step);

#endif
