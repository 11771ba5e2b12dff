/* Time as the probe sees it: monotonic on real MPI, simulated under SimGrid. */
#ifndef SMPITUNE_CLOCK_H
#define SMPITUNE_CLOCK_H

#include <mpi.h>

/* SimGrid's mpi.h is the only one that brings in smpi.h. */
#ifdef SMPI_H
#define SIMULATED 1
#else
#define SIMULATED 0
#endif

/* Makes now the zero of clock_now, so that a double keeps nanoseconds. */
void clock_start(void);
double clock_now(void);

/* Sets clock_now back to an earlier reading. Simulated ranks share their clock, which goes on. */
void clock_forget_since(double reading);

/* The same clock, never set back. */
double clock_wall(void);

/* The processor time that this thread has used, in seconds. */
double clock_cpu(void);

/* Both wait outside MPI. The first gives the core away; the second keeps it warm. */
void clock_sleep(double seconds);
void clock_spin(double seconds);

/* Returns on time, and until just before lets any other rank on this core run. */
void clock_await(double instant);

#endif
