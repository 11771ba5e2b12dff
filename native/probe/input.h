/* The controller's lines. Launchers give standard input to rank 0, which hands it on if its host is left out. */
#ifndef SMPITUNE_INPUT_H
#define SMPITUNE_INPUT_H

#include "process.h"

/* Holds the longest batch that the controller sends as one line. */
enum { INPUT_BYTES = 32768, INPUT_WAIT_MILLISECONDS = 1000, INPUT_ENDED = -1 };

/* For the leader. Gives the bytes that came within the wait, which may be none, or INPUT_ENDED. */
int input_read(const process *self, char *into, int room, double patience_seconds);

/* For rank 0, on ORDER_READ. */
void input_hand_on(const process *self);

#endif
