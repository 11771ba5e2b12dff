#include "input.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "orders.h"

static int read_here(char *into, int room) {
  struct pollfd input = {STDIN_FILENO, POLLIN, 0};
  if (poll(&input, 1, INPUT_WAIT_MILLISECONDS) <= 0) return 0;
  const ssize_t got = read(STDIN_FILENO, into, (size_t)room);
  if (got < 0 && (errno == EINTR || errno == EAGAIN)) return 0;
  return got > 0 ? (int)got : INPUT_ENDED;
}

int input_read(const process *self, char *into, int room, double patience_seconds) {
  int got;
  if (self->rank == 0) return read_here(into, room);
  orders_announce(self, ORDER_READ, patience_seconds);
  MPI_Sendrecv(&room, 1, MPI_INT, 0, TAG_INPUT, &got, 1, MPI_INT, 0, TAG_INPUT, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (got > 0) MPI_Recv(into, got, MPI_CHAR, 0, TAG_INPUT, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return got;
}

void input_hand_on(const process *self) {
  char text[INPUT_BYTES];
  int room;
  MPI_Recv(&room, 1, MPI_INT, self->leader, TAG_INPUT, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  const int got = read_here(text, room);
  MPI_Send(&got, 1, MPI_INT, self->leader, TAG_INPUT, MPI_COMM_WORLD);
  if (got > 0) MPI_Send(text, got, MPI_CHAR, self->leader, TAG_INPUT, MPI_COMM_WORLD);
}
