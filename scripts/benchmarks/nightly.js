// The manual's nightly check on a shaped link. Every second round is beside a busy loop.
import { HEADER, TCP } from '../../test/helpers/open-mpi.js';
import { nightlyCheck } from '../../test/helpers/thresholds.js';
import { busyLoops } from '../../test/helpers/two-hosts.js';

const ROUNDS = 20;

export default async function nightly(bench) {
  const hosts = bench.hosts();
  if (!hosts) return;
  const [check, usual] = [await nightlyCheck(bench, hosts), hosts.openMpi.slice(1)];
  const cases = {
    unchanged: ['400mbit', usual],
    'half the rate': ['200mbit', usual],
    'another eager limit': ['400mbit', [...usual, '--mca', 'btl_tcp_eager_limit', (TCP + HEADER) / 2]],
    'one host': ['400mbit', ['-np', 2, '--host', 'node-a:2', '--mca', 'btl', 'tcp,self', ...hosts.reach]],
  };
  const statusOf = async (name) => {
    hosts.control('shape', cases[name][0], '2k');
    return (await check(cases[name][1])).exitCode;
  };
  bench.atMost('storing the baseline', await statusOf('unchanged'), 0, 'as its exit code');

  // Each round has one of the changes, so that each meets a quiet and a busy machine.
  const [, ...changes] = Object.keys(cases);
  let [passedChanges, falseAlarms] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const [isBusy, change] = [round % 2 === 1, [changes[0], ...changes][Math.floor(round / 2) % 4]];
    const stop = isBusy ? busyLoops(1) : undefined;
    const status = await statusOf(change).finally(stop);
    const unchanged = isBusy ? undefined : await statusOf('unchanged');
    console.log(`       ${change}${isBusy ? ', busy' : ''}: ${status}${isBusy ? '' : `; unchanged: ${unchanged}`}`);
    passedChanges += Number(status === 0);
    falseAlarms += Number(!isBusy && unchanged !== 0);
  }
  bench.atMost(`of ${ROUNDS} changes, passed`, passedChanges, 0, 'rounds');
  bench.atMost(`of ${ROUNDS / 2} quiet and unchanged rounds, not passed`, falseAlarms, 1, 'rounds');
}
