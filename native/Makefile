# Builds the probe by hand, with warnings as errors: make -C native MPICC=mpicc.mpich
# smpitune compiles the same files itself (src/mpi/build/programs.ts) and does not need make.
MPICC ?= mpicc
OUT ?= probe/probe
CFLAGS ?= -O2 -Wall -Wextra -Wshadow -Wpedantic -Werror
STANDARD := -std=c99 -D_POSIX_C_SOURCE=200809L

PROBES := $(wildcard ../probes/*.c)

$(OUT): $(wildcard probe/*.[ch]) $(PROBES)
	list=$$(mktemp -d) && trap 'rm -r $$list' EXIT && \
	printf 'EXPERIMENT("%s", probe_%s)\n' $(foreach name,$(notdir $(PROBES:.c=)),$(name) $(subst -,_,$(name))) \
	  >$$list/experiment-list.h && \
	$(MPICC) $(STANDARD) $(CFLAGS) -I$$list -o $@ $(filter %.c,$^) -lpthread

# Compiles every program of the project, with each MPI, and keeps none.
.PHONY: check
check:
	for compiler in mpicc.openmpi mpicc.mpich smpicc; do \
	  folder=$$(mktemp -d) && $(MAKE) MPICC=$$compiler OUT=$$folder/probe && rm -r $$folder || exit; \
	done
	for compiler in mpicc.openmpi mpicc.mpich; do \
	  folder=$$(mktemp -d) && echo '#define DECLARED_Send ~, STAND_IN' >$$folder/declared.h && \
	  $$compiler $(STANDARD) $(CFLAGS) -D_GNU_SOURCE -I$$folder -fPIC -shared -o /dev/null record/*.c && rm -r $$folder || exit; \
	done
	$(CC) $(STANDARD) $(CFLAGS) -o /dev/null tools/speed.c probe/kernel.c
	$(CC) $(STANDARD) $(CFLAGS) -fsyntax-only ../scripts/lib/switch.c
		$(CXX) -std=c++17 $(CFLAGS) -fsyntax-only platform/platform.cpp
	smpicc $(STANDARD) $(CFLAGS) -o /dev/null tools/survey.c
	smpicc $(STANDARD) $(CFLAGS) -o /dev/null replay/*.c
	folder=$$(mktemp -d) && echo '#define DECLARED_Send ~, STAND_IN' >$$folder/declared.h && \
	smpicc $(STANDARD) $(CFLAGS) -D_GNU_SOURCE -I$$folder -o /dev/null observe/*.c record/sizes.c && rm -r $$folder
	smpicc $(STANDARD) $(CFLAGS) -fsyntax-only ../test/programs/*.c
	$(CC) $(STANDARD) $(CFLAGS) -fsyntax-only ../test/programs/checked/fences.c
