/* The ranks that run a group of requests. The others sleep. */
#ifndef SMPITUNE_TEAM_H
#define SMPITUNE_TEAM_H

#include "process.h"

/*
 * A name above 0 is a number of ranks: the first of each host that is used, then the second of each, and so on.
 * A name below 0 is -(hosts * TEAM_HOST + ranks): so many ranks on each of the first hosts that have them.
 */
enum { TEAM_PAIR = 0, TEAM_HOST = 65536 };

/* Makes it this rank's current team. Needs no other rank. */
void team_join(process *self, int name);

/* Gives the team its communicator. Every member calls it. */
void team_connect(process *self);

/* Every member gives a number and gets the largest. It uses no collective, since those are among what is timed. */
double team_max(const process *self, double value);

/* The members meet. A partner leaves first, so it is ready when the leader starts its clock. */
void team_meet(const process *self);

/* The members meet, and all leave at the same instant. After team_meet they are a latency apart, and can stay so. */
void team_align(const process *self);

/* Every member gives up to MAX_CALLS numbers, and the leader gets the mean of each, or the largest. */
typedef enum { MEAN, LARGEST } summary;
void team_summarise(const process *self, double *values, int count, summary wanted);

#endif
