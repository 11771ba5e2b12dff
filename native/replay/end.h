/* Ends the simulation, with a last line for src/check/replay/play.ts. */
#ifndef SMPITUNE_END_H
#define SMPITUNE_END_H

void end_with(const char* line);

/* Prints "@failed WHY". */
void end_in_failure(const char* why);

#endif
