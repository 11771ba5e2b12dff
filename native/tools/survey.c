/*
 * Runs under smpirun, and asks SimGrid about its platform.
 *   survey             prints "@host CORES SPEED NAME" for each host
 *   survey FROM TO...  prints "@route FROM TO LATENCY BANDWIDTH" for each pair of hosts, by number, that has a route
 *   survey unserved    prints "@unserved WORD..." for what a compiled platform could not take over from SimGrid
 */
#include <dlfcn.h>
#include <mpi.h>
#include <simgrid/host.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* SimGrid aborts when it is asked for a route that does not exist, so a child asks. */
static void print_route(const sg_host_t *hosts, int from, int to) {
  const pid_t child = fork();
  if (child == 0) {
    const struct rlimit no_core = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    close(STDERR_FILENO);
    const double latency = sg_host_get_route_latency(hosts[from], hosts[to]);
    const double bandwidth = sg_host_get_route_bandwidth(hosts[from], hosts[to]);
    if (sg_host_get_route_latency(hosts[to], hosts[from]) >= 0) {
      printf("@route %d %d %.12g %.12g\n", from, to, latency, bandwidth);
    }
    fflush(stdout);
    _exit(0);
  }
  if (child > 0) waitpid(child, NULL, 0);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const sg_host_t *const hosts = sg_host_list();
  for (size_t i = 0, count = argc == 1 ? sg_host_count() : 0; i < count; i++) {
    printf("@host %d %.12g %s\n", sg_host_core_count(hosts[i]), sg_host_get_speed(hosts[i]), sg_host_get_name(hosts[i]));
  }
  const char *(*unserved)(void);
  *(void **)&unserved = dlsym(dlopen(NULL, RTLD_LAZY), "smpitune_unserved");
  if (argc == 2 && unserved != NULL) printf("@unserved %s\n", unserved());
  fflush(stdout);
  for (int i = 1; i + 1 < argc; i += 2) print_route(hosts, atoi(argv[i]), atoi(argv[i + 1]));
  return MPI_Finalize();
}
