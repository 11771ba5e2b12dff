// Both kinds of threshold against a separate bisection, and the replay of a program of MPI_Isend.
import { join } from 'node:path';
import { randomInt, randomLcg } from 'd3-random';
import { buildProgram, json } from '../../test/helpers/cli.js';
import { SHARED_LIMIT } from '../../test/helpers/open-mpi.js';
import { bisect, onUcx } from '../../test/helpers/thresholds.js';

const SETTINGS = 20;

export default async function isend(bench) {
  const [cwd, hosts] = [bench.folder(), bench.hosts()];
  const program = await buildProgram(cwd, 'mpicc.openmpi', 'bisect.c');
  const draw = randomInt.source(randomLcg(0.37));
  const sites = [{ name: 'shared memory', args: ['-np', 2], transports: 'sm,self', limit: SHARED_LIMIT, options: {} }];
  if (hosts)
    sites.push({
      name: 'two hosts',
      args: hosts.openMpi.slice(1),
      transports: 'tcp,self',
      limit: 'btl_tcp_eager_limit',
      options: hosts.onA(),
    });

  for (const { name, args, transports, limit, options } of sites) {
    let wrong = 0;
    for (let setting = 0; setting < SETTINGS; setting++) {
      const flags = [
        onUcx({ UCX_TLS: transports, UCX_RNDV_SEND_NBR_THRESH: draw(1000, 250_000)() }),
        onUcx({ UCX_TLS: transports, UCX_RNDV_THRESH: draw(1000, 100_000)() }),
        onUcx({ UCX_TLS: transports, UCX_RNDV_SEND_NBR_THRESH: draw(1000, 8000)() }),
        ['--mca', 'pml', 'ob1', '--mca', limit, draw(1000, 30_000)()],
      ][setting % 4];
      const found = await json(['find-breakpoints', '--', ...args, ...flags], options);
      const truth = await bisect(program, [...args, ...flags], ['send', 'isend'], options.prefix);
      const ours = { send: found.thresholds.sendIsDetached, isend: found.isendThresholds.sendIsDetached };
      if (ours.send === truth.send && ours.isend === truth.isend) continue;
      console.log(`       ${flags.at(-1)}: ${JSON.stringify({ ours, truth })}`);
      wrong++;
    }
    bench.atMost(`${name}: of ${SETTINGS} settings, not exact`, wrong, 0, 'settings');

    const launcher = ['--', ...args, ...onUcx({ UCX_TLS: transports })];
    const [run, recording] = [join(cwd, `${name} run`), join(cwd, `${name} recording`)];
    await json(['calibrate', '--quick', '-d', run, ...launcher], options);
    await json(['record', '-o', recording, ...launcher, '--', program, 'late', 100_000], options);
    bench.atMost(`${name}: a late receiver, replayed`, 100 * (await json(['replay', recording, run])).offBy, 15, '%');
    bench.figure(`${name}: the same on the XML`, 100 * (await json(['replay', recording, run, '--xml'])).offBy, '%');
  }
}
