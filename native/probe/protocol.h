/* The line protocol between the controller and the leader. See docs/architecture.md. */
#ifndef SMPITUNE_PROTOCOL_H
#define SMPITUNE_PROTOCOL_H

#include "process.h"
#include "request.h"

/* Reads "id:experiment:size:calls:hold:slots:team:scale:rank:rank:tight". Returns 0 if the word is not that. */
int protocol_parse(const char *word, request *parsed);

void protocol_hello(const process *self, double round_trip_seconds);
void protocol_outcome(int id, const outcome *out);

/* A reply of one word and one number, such as "memory 1048576". */
void protocol_say(const char *word, int number);

#endif
