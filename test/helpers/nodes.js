// Simulated clusters of full nodes: a host's ranks share a memory and a network card, and one rank can fill neither.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomLcg } from 'd3-random';
import { timingRequest } from '../../dist/mpi/launch/requests.js';
import { hostsFor } from '../../dist/platform/xml/write.js';
import { hostsNamed, link, zone } from './apply.js';
import { simulatedCluster } from './cluster.js';
import { inSimgrid } from './simgrid.js';

/** With all its messages under way at once, SimGrid would take minutes to share these links. */
const IN_ROUNDS = ['--cfg=smpi/alltoall:ring', '--cfg=smpi/allgather:ring'];

/** As `simulatedCluster` gives it. */
export function simulatedNodes(t, seed, count, cores, ...flags) {
  const cluster = simulatedCluster(t, drawNodes(seed, count), Array(count).fill(cores), '--no-report', ...flags);
  return { ...cluster, args: [...cluster.args, ...IN_ROUNDS] };
}

function drawNodes(seed, count) {
  // Near seeds would begin with nearly the same draws.
  const random = randomLcg(Math.imul(seed, 0x9e3779b9));
  const between = (low, high) => low + random() * (high - low);
  const [copy, flow] = [between(3, 8), between(2, 5)];
  const rate = (gigabytes, latency, policy) =>
    `bandwidth="${gigabytes}GBps" latency="${latency}us" sharing_policy="${policy}"`;
  const [memory, card] = [rate(copy * between(2.5, 6), 0, 'SHARED'), rate(flow * between(1.5, 4), 0, 'SHARED')];
  const names = hostsFor(Array(count).fill(1));
  const links = [
    link('copy', rate(copy, between(0.2, 0.6), 'FATPIPE')),
    link('flow', rate(flow, between(1, 3), 'FATPIPE')),
    ...names.map((name) => link(`${name}-memory`, memory) + link(`${name}-out`, card) + link(`${name}-in`, card)),
  ];
  const routes = names.flatMap((from) =>
    names.map((to) => {
      const ids = from === to ? ['copy', `${from}-memory`] : ['flow', `${from}-out`, `${to}-in`];
      return `<route src="${from}" dst="${to}" symmetrical="NO">${ids.map((id) => `<link_ctn id="${id}"/>`).join('')}</route>`;
    }),
  );
  return zone(hostsNamed(...names) + links.join('') + routes.join(''));
}

const METHOD = { figure: 'slowest', hasBarrier: false, rootMoves: false };
const WORK = ['Sendrecv', 'Halo'].flatMap((name) => [200_000, 1_500_000].map((size) => [name, size]));

/** Calibrated over true time of large rings and exchanges. Dealt in turn, a rank has its neighbours on other hosts. */
export async function ratiosOnNodes({ original, run }, layouts, steps) {
  const benchmark = { ...METHOD, steps, warmsUp: steps > 1 };
  const compiled = { platform: readFileSync(join(run, 'calibration_platform.so')) };
  const ratios = {};
  for (const [count, perHost] of layouts) {
    const filled = hostsFor(Array(count).fill(perHost));
    const dealt = filled.map((_, rank) => filled[(rank % count) * perHost]);
    for (const [order, hosts] of Object.entries(count > 1 ? { filled, dealt } : { filled })) {
      const requests = WORK.map((work) => ({ ...timingRequest([...work, steps, hosts.length]), benchmark }));
      const timesOn = (platform) => inSimgrid(platform, (session) => session.run(requests), hosts);
      const [truth, ours] = await Promise.all([original, compiled].map(timesOn));
      WORK.forEach(([name, size], index) => {
        ratios[`${name} of ${size} B on ${count}x${perHost}, ${order}`] = ours[index][1] / truth[index][1];
      });
    }
  }
  return ratios;
}
