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

/* Sends the requests to their team. They all have the same one. */
void orders_give(const pair *self, const orders *group);

/* Sends orders without requests to every rank that is not in the team that is measuring. */
void orders_announce(const pair *self, int count, double patience_seconds, int busy_team);

/* Waits for the leader without keeping a core busy. `group` holds the last orders, and gets the next. */
void orders_receive(const pair *self, orders *group);

#endif
