/* Usage: probe PATIENCE_SECONDS[:PAIRING] [BATCH]. Without a batch, the leader reads batches from standard input. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "buffer.h"
#include "clock.h"
#include "pair.h"
#include "process.h"
#include "protocol.h"
#include "serve.h"
#include "watchdog.h"

/* MPI_Finalize can hang, and by then every answer is out. */
static const double FINALIZE_PATIENCE_SECONDS = 2;

int main(int argc, char **argv) {
  /* A copy that came on the command line is first tried, and then removes itself: see src/mpi/launch/delivery.ts. */
  if (argc == 1) return 0;
  const char *const copy = getenv("SMPITUNE_COPY");
  if (copy != NULL) remove(copy);

  char *pairing;
  const double patience_seconds = strtod(argv[1], &pairing);
  process self;

  clock_start();
  watchdog_start(patience_seconds);
  MPI_Init(&argc, &argv);
  process_start(&self, *pairing == ':' ? pairing + 1 : "");

  const int measures = self.ranks > 1 && (self.leads || self.rank == self.partner);
  const double round_trip_seconds = measures ? pair_warm_up(&self) : 0;
  watchdog_feed(patience_seconds);
  if (!self.leads) {
    serve_as_follower(&self);
  } else {
    protocol_hello(&self, round_trip_seconds);
    if (measures) serve_as_leader(&self, argc > 2 ? argv[2] : NULL, patience_seconds);
  }

  watchdog_feed(FINALIZE_PATIENCE_SECONDS);
  process_end(&self);
  MPI_Finalize();
  buffer_release(&self);
  return 0;
}
