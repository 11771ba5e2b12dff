/* How the leader tells the other ranks what to do. Orders go down a binomial tree, so waking takes a logarithm's time. */
#ifndef SMPITUNE_ORDERS_H
#define SMPITUNE_ORDERS_H

#include "process.h"
#include "request.h"

/* In place of a count. A beat only shows that the leader lives. The first is waited for, since it opens the connections. */
enum { ORDER_BEAT = 0, ORDER_FIRST_BEAT = -1, ORDER_QUIT = -2, ORDER_READ = -3 };

typedef struct {
  double patience_seconds;
  int count; /* of requests, which all have one team */
  request requests[MAX_GROUP];
} orders;

/* Joins the requests' team, and sends them on to its members. */
void orders_give(process *self, const orders *group);

/* Sends an order without requests on to every rank; ORDER_READ goes to rank 0 alone. */
void orders_announce(const process *self, int order, double patience_seconds);

/* Waits without keeping a core busy, and passes on what comes. `group` holds the last orders, and gets the next. */
void orders_receive(process *self, orders *group);

#endif
