/* The ranks that run a group of requests: the pair, the leader with another rank, or all of them. */
#ifndef SMPITUNE_TEAM_H
#define SMPITUNE_TEAM_H

#include "pair.h"

/* A team's name. A number above 0 names the leader with that rank. */
enum { TEAM_PAIR = 0, TEAM_EVERYONE = -1, TEAM_NOBODY = -2 };

int team_has(const pair *self, int team, int rank);

/* Makes it this rank's current team. */
void team_join(pair *self, int team);

/* Every member gives a number and gets the largest. It uses no collective, since those are among what is timed. */
double team_max(const pair *self, double value);

/* The members meet. A partner leaves first, so it is ready when the leader starts its clock. */
void team_meet(const pair *self);

/* The members meet, and simulated ones leave at the same instant: in SimGrid, a head start would last for ever. */
void team_align(const pair *self);

#endif
