/* Calls that start a request. */
#ifndef SMPITUNE_REQUESTS_H
#define SMPITUNE_REQUESTS_H

#include "handles.h"

/* Writes the call's event. If the call starts a request, that gets a slot and is returned. A persistent one keeps the event. */
entry *requests_begin(call *made, const int32_t *list, entry *comm);

/* Takes the peer, the tag and the bytes of a receive from its status. */
void requests_read_status(event *received, const MPI_Status *status, int first_peer);

#endif
