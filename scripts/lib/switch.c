/*
 * The switches of scripts/slow-cluster, as one process. Usage: switch SECONDS HOST-RATE UPLINK-RATE LEAF..., with the
 * latency of a switch, two rates in bytes a second, and the leaf of each host. It makes tap0, tap1... and goes into the
 * background. A frame's last byte of address is its host's number, from 1. No frame is dropped.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { MAX_HOSTS = 16, FRAME_BYTES = 1600, ADDRESS_END = 5 };

typedef struct frame {
  struct frame *next;
  double due; /* at the end of its link */
  int to, bytes;
  unsigned char data[FRAME_BYTES];
} frame;

typedef struct {
  frame *first, *last;
  double free_at;
} queue;

/* From each leaf up, down to each leaf, and down to each host. A host's own way up is shaped by its kernel. */
enum { UP = 0, DOWN = MAX_HOSTS, OUT = 2 * MAX_HOSTS, QUEUES = 3 * MAX_HOSTS };
static queue queues[QUEUES];
static struct pollfd taps[MAX_HOSTS];
static int hosts, leaf_of[MAX_HOSTS];
static double latency, host_rate, uplink_rate;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The frame has come into a switch at that instant, and leaves it by this link. */
static void forward(frame *one, int link, double arrived) {
  queue *const own = &queues[link];
  const double leaves = arrived + latency > own->free_at ? arrived + latency : own->free_at;
  one->due = own->free_at = leaves + one->bytes / (link >= OUT ? host_rate : uplink_rate);
  one->next = NULL;
  *(own->first == NULL ? &own->first : &own->last->next) = one;
  own->last = one;
}

static void take_frames(int host) {
  for (;;) {
    frame *const one = malloc(sizeof *one);
    if (one == NULL) exit(1);
    one->bytes = (int)read(taps[host].fd, one->data, FRAME_BYTES);
    const int is_last = one->bytes <= 0;
    one->to = one->bytes > ADDRESS_END && one->data[0] == 2 ? one->data[ADDRESS_END] - 1 : -1;
    if (one->to < 0 || one->to >= hosts) free(one);
    else forward(one, leaf_of[one->to] == leaf_of[host] ? OUT + one->to : UP + leaf_of[host], now());
    if (is_last) return;
  }
}

/* Moves each frame that is due, the earliest first. Gives the seconds until the next is. */
static double move_frames(void) {
  for (;;) {
    int link = -1;
    for (int i = 0; i < QUEUES; i++) {
      if (queues[i].first != NULL && (link < 0 || queues[i].first->due < queues[link].first->due)) link = i;
    }
    const double left = link < 0 ? 1 : queues[link].first->due - now();
    if (left > 0) return left;
    frame *const one = queues[link].first;
    queues[link].first = one->next;
    if (link < OUT) {
      forward(one, link < DOWN ? DOWN + leaf_of[one->to] : OUT + one->to, one->due);
    } else {
      if (write(taps[one->to].fd, one->data, (size_t)one->bytes) < 0) perror("switch: write");
      free(one);
    }
  }
}

int main(int argc, char **argv) {
  hosts = argc - 4;
  if (hosts < 1 || hosts > MAX_HOSTS) return 2;
  latency = atof(argv[1]), host_rate = atof(argv[2]), uplink_rate = atof(argv[3]);
  for (int host = 0; host < hosts; host++) {
    struct ifreq tap = {.ifr_flags = IFF_TAP | IFF_NO_PI};
    snprintf(tap.ifr_name, sizeof tap.ifr_name, "tap%d", host);
    leaf_of[host] = atoi(argv[4 + host]);
    taps[host] = (struct pollfd){open("/dev/net/tun", O_RDWR | O_NONBLOCK), POLLIN, 0};
    if (taps[host].fd < 0 || ioctl(taps[host].fd, TUNSETIFF, &tap) != 0) return perror("switch: /dev/net/tun"), 1;
  }
  /* Or else the polling ranks would starve it. */
  if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){50}) != 0) perror("switch: no real-time priority, so it is noisy");
  if (daemon(1, 0) != 0) return 1;
  for (;;) {
    const double left = move_frames();
    const struct timespec wait = {(time_t)left, (long)(1e9 * (left - (double)(time_t)left))};
    if (ppoll(taps, (nfds_t)hosts, &wait, NULL) <= 0) continue;
    for (int host = 0; host < hosts; host++) {
      if (taps[host].revents & POLLIN) take_frames(host);
    }
  }
}
