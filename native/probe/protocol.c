#include "protocol.h"

#include <stdio.h>
#include <string.h>

#include "experiments.h"

/* Launchers pass on whole lines up to about 4 KiB. */
enum { LINE_BYTES = 3072, TEXT_BYTES = 255, VALUES_A_LINE = 96 };

/* Launchers may put a tag in the middle of a line. The checksum lets the controller notice and ask again. */
static void print_marked(const char *body) {
  unsigned checksum = 0;
  for (const char *at = body; *at != '\0'; at++) checksum = (checksum * 31 + (unsigned char)*at) % 65521;
  printf("@smpitune %s *%u*\n", body, checksum);
  fflush(stdout);
}

/* Hexadecimal keeps any text to one word. */
static int append_text(char *at, const char *text) {
  int length = sprintf(at, " x");
  for (int i = 0; i < TEXT_BYTES && text[i] != '\0'; i++) {
    length += sprintf(at + length, "%02x", (unsigned char)text[i]);
  }
  return length;
}

/* The processor's name, where Linux gives one. */
static void append_processor(char *at) {
  char row[TEXT_BYTES], name[TEXT_BYTES] = "";
  FILE *info = fopen("/proc/cpuinfo", "r");
  while (info != NULL && name[0] == '\0' && fgets(row, sizeof row, info)) sscanf(row, "model name : %[^\n]", name);
  if (info != NULL) fclose(info);
  append_text(at, name);
}

int protocol_parse(const char *word, request *parsed) {
  char name[64];
  method *const how = &parsed->method;
  int used = 0;
  *parsed = (request){.method = {.window = 1, .item_bytes = sizeof(double)}};
  const int fields = sscanf(word, "%d:%63[^:]:%d:%d:%lf:%d:%d:%d:%d:%d:%d%n", &parsed->id, name, &parsed->size_bytes,
                            &parsed->calls, &parsed->hold_seconds, &parsed->slots, &parsed->team, &parsed->scale,
                            &parsed->ranks[0], &parsed->ranks[1], &parsed->is_tight, &used);
  if (fields != 11 || parsed->size_bytes < 0 || parsed->calls < 0 || parsed->calls > MAX_CALLS) return 0;
  if (word[used] == ':' && sscanf(word + used, ":%d:%d:%d:%d:%d:%d:%d", &how->steps, &how->figure, &how->has_barrier,
                                  &how->root_moves, &how->warms_up, &how->window, &how->item_bytes) != 7) {
    return 0;
  }
  for (parsed->experiment = 0; EXPERIMENTS[parsed->experiment].name != NULL; parsed->experiment++) {
    if (strcmp(EXPERIMENTS[parsed->experiment].name, name) == 0) return parsed->hold_seconds >= 0;
  }
  return 0;
}

void protocol_hello(const process *self, double round_trip_seconds) {
  char line[LINE_BYTES];
  char version[MPI_MAX_LIBRARY_VERSION_STRING] = {0};
  int length;
  MPI_Get_library_version(version, &length);
  length = sprintf(line, "hello %d %d %.6g", self->ranks, self->hosts.count, round_trip_seconds);
  length += append_text(line + length, self->hosts.names[self->leader]);
  length += append_text(line + length, self->hosts.names[self->partner]);
  length += append_text(line + length, version);
  append_processor(line + length);
  print_marked(line);
}

void protocol_outcome(int id, const outcome *out) {
  char line[LINE_BYTES];
  int next = 0;
  do {
    int length = sprintf(line, "values %d %d", id, out->count);
    for (const int end = next + VALUES_A_LINE; next < end && next < out->count; next++) {
      length += sprintf(line + length, " %.10g", out->values[next]);
    }
    print_marked(line);
  } while (next < out->count);
}

void protocol_say(const char *word, int number) {
  char line[LINE_BYTES];
  snprintf(line, sizeof line, "%s %d", word, number);
  print_marked(line);
}
