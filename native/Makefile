# Builds the probe by hand, with warnings as errors: make -C native MPICC=mpicc.mpich
# smpitune compiles the same files itself (src/launch/programs.ts) and does not need make.
MPICC ?= mpicc
OUT ?= probe
CFLAGS ?= -O2 -Wall -Wextra -Wshadow -Wpedantic -Werror
STANDARD := -std=c99 -D_POSIX_C_SOURCE=200809L

PROBES := $(wildcard ../probes/*.c)

$(OUT): $(wildcard *.[ch]) $(PROBES)
	list=$$(mktemp -d) && trap 'rm -r $$list' EXIT && \
	printf 'EXPERIMENT("%s", probe_%s)\n' $(foreach name,$(notdir $(PROBES:.c=)),$(name) $(subst -,_,$(name))) \
	  >$$list/experiment-list.h && \
	$(MPICC) $(STANDARD) $(CFLAGS) -I$$list -o $@ $(filter %.c,$^) -lpthread

# The other programs are only checked.
.PHONY: tools
tools:
	$(CC) $(STANDARD) $(CFLAGS) -o /dev/null tools/speed.c kernel.c
	$(CXX) -std=c++17 $(CFLAGS) -fsyntax-only platform/platform.cpp
	smpicc $(STANDARD) $(CFLAGS) -o /dev/null tools/survey.c
	for program in ../test/programs/*.c; do smpicc $(STANDARD) $(CFLAGS) -fsyntax-only $$program || exit; done
	smpicc $(STANDARD) $(CFLAGS) -o /dev/null replay/*.c

.PHONY: recorder
recorder:
	$(MPICC) $(STANDARD) $(CFLAGS) -D_GNU_SOURCE -fPIC -shared -o /dev/null record/*.c
