/* How the leader tells the other ranks what to do. */
#ifndef SMPITUNE_ORDERS_H
#define SMPITUNE_ORDERS_H

#include "pair.h"
#include "request.h"

enum { ORDER_QUIT = -1 };

typedef struct {
  double patience_seconds;
  int count; /* of requests; 0 only shows that the leader lives; or ORDER_QUIT */
  request requests[MAX_GROUP];
} orders;

void orders_send(const orders *group, int rank);

/* Sends orders without requests to the bystanders, and to the partner unless it is measuring. */
void orders_announce(const pair *self, int count, double patience_seconds, int partner_is_idle);

/* Waits for the leader without keeping a core busy. */
void orders_receive(const pair *self, orders *group);

#endif
