# Builds the probe by hand, with warnings as errors: make -C native MPICC=mpicc.mpich
# smpitune compiles the same files itself (src/launch/build-probe.ts) and does not need make.
MPICC ?= mpicc
OUT ?= probe
CFLAGS ?= -O2 -Wall -Wextra -Wshadow -Wpedantic -Werror

SOURCES := $(wildcard *.c ../probes/*.c)

$(OUT): $(SOURCES) $(wildcard *.h ../probes/*.h)
	$(MPICC) -std=c99 -D_POSIX_C_SOURCE=200809L $(CFLAGS) -o $@ $(SOURCES) -lpthread
