#include "links.h"

#include <simgrid/host.h>
#include <simgrid/link.h>
#include <simgrid/version.h>
#include <string.h>
#include <xbt/dynar.h>

#include "tools.h"

/* Gives how many links the route has, and its first. */
static int route_of(sg_host_t from, sg_host_t to, const_sg_link_t *first) {
  int length;
#if SIMGRID_VERSION < 33700
  xbt_dynar_t links = xbt_dynar_new(sizeof(sg_link_t), NULL);
  sg_host_get_route(from, to, links);
  *first = (length = (int)xbt_dynar_length(links)) > 0 ? xbt_dynar_get_as(links, 0, sg_link_t) : NULL;
  xbt_dynar_free(&links);
#else
  const_sg_link_t *const links = sg_host_get_route_links(from, to, &length);
  *first = length > 0 ? links[0] : NULL;
#endif
  return length;
}

/* A host's route to itself is a loopback if it is one link, by which its messages to others do not leave. */
static void mark_loopback(sg_host_t host, sg_host_t other) {
  const_sg_link_t own, away = NULL;
  if (route_of(host, host, &own) != 1) return;
  if (other != host) route_of(host, other, &away);
  if (own != away) sg_link_set_data((sg_link_t)own, host);
}

void links_scale(double latency, double bandwidth, const sg_host_t *hosts, int ranks) {
  sg_host_t far = hosts[0];
  for (int rank = 1; rank < ranks && far == hosts[0]; rank++) far = hosts[rank];
  /* A platform need have no route within a host unless ranks share it. */
  for (int rank = 1; rank < ranks; rank++) {
    int mate = rank - 1;
    while (mate >= 0 && hosts[mate] != hosts[rank]) mate--;
    if (mate >= 0) mark_loopback(hosts[rank], hosts[rank] == far ? hosts[0] : far);
  }
  sg_link_t *const links = sg_link_list();
  for (size_t index = 0, count = (size_t)sg_link_count(); index < count; index++) {
    sg_link_t link = links[index];
    if (sg_link_get_data(link) != NULL || strstr(sg_link_get_name(link), "loopback") != NULL) continue;
    sg_link_set_bandwidth(link, bandwidth * sg_link_get_bandwidth(link));
    /* A compiled platform gives this much to a link that has none. */
    if (sg_link_get_latency(link) > PRECISION_SECONDS) sg_link_set_latency(link, latency * sg_link_get_latency(link));
  }
}
