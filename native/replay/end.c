#include "end.h"

#include <stdio.h>
#include <unistd.h>

void end_with(const char* line) {
  puts(line);
  fflush(stdout);
  _exit(0);
}

void end_in_failure(const char* why) {
  fputs("@failed ", stdout);
  end_with(why);
}
