#include "messages.h"

#include <dlfcn.h>

#include "tools.h"

typedef MPI_Request starter(const void *, int, MPI_Datatype, int, int, MPI_Comm);

static starter *isend, *irecv;
static void (*send)(const void *, int, MPI_Datatype, int, int, MPI_Comm);
static int (*wait)(MPI_Request *, MPI_Status *), (*waitall)(int, MPI_Request *, MPI_Status *);

static int has_shortcuts(void) {
  static void *simgrid;
  if (simgrid == NULL) {
    simgrid = dlopen(NULL, RTLD_LAZY);
    *(void **)&isend = dlsym(simgrid, "_ZN7simgrid4smpi7Request5isendEPKviPNS0_8DatatypeEiiPNS0_4CommE");
    *(void **)&irecv = dlsym(simgrid, "_ZN7simgrid4smpi7Request5irecvEPviPNS0_8DatatypeEiiPNS0_4CommE");
    *(void **)&send = dlsym(simgrid, "_ZN7simgrid4smpi7Request4sendEPKviPNS0_8DatatypeEiiPNS0_4CommE");
    *(void **)&wait = dlsym(simgrid, "_ZN7simgrid4smpi7Request4waitEPPS1_P10MPI_Status");
    *(void **)&waitall = dlsym(simgrid, "_ZN7simgrid4smpi7Request7waitallEiPPS1_P10MPI_Status");
  }
  return isend && irecv && send && wait && waitall;
}

void messages_post(int receives, int bytes, int peer, int tag, MPI_Comm comm, MPI_Request *request) {
  int size = 0;
  MPI_Request own;
  /* SimGrid copies nothing from no buffer. It frees a copy that it has made only if there is a buffer to receive it. */
  char *const buffer = receives ? shared_buffer((size_t)bytes, 1) : NULL;
  /* What the bindings would refuse is left to them. */
  if (!has_shortcuts() || PMPI_Comm_size(comm, &size) != MPI_SUCCESS || peer < 0 || peer >= size || tag < 0) {
#define MESSAGE shared_buffer((size_t)bytes, receives), bytes, MPI_BYTE, peer, tag, comm
    if (receives && request == NULL) CHECKED(MPI_Recv, MESSAGE, MPI_STATUS_IGNORE);
    else if (receives) CHECKED(MPI_Irecv, MESSAGE, request);
    else if (request == NULL) CHECKED(MPI_Send, MESSAGE);
    else CHECKED(MPI_Isend, MESSAGE, request);
  } else if (request != NULL) {
    *request = (receives ? irecv : isend)(buffer, bytes, MPI_BYTE, peer, tag, comm);
  } else if (receives) {
    own = irecv(buffer, bytes, MPI_BYTE, peer, tag, comm);
    messages_wait(1, &own);
  } else {
    send(NULL, bytes, MPI_BYTE, peer, tag, comm);
  }
}

void messages_wait(int count, MPI_Request *requests) {
  if (count == 1 && *requests != MPI_REQUEST_NULL) check_error("MPI_Wait", (has_shortcuts() ? wait : PMPI_Wait)(requests, MPI_STATUS_IGNORE));
  if (count > 1) check_error("MPI_Waitall", (has_shortcuts() ? waitall : PMPI_Waitall)(count, requests, MPI_STATUSES_IGNORE));
}
