// Do we repeat what Intel's and OSU's benchmarks time? The real ones run on a platform of ours, which their logs then score.
// SMPITUNE_IMB names a folder with IMB-MPI1 as "smpi", and SMPITUNE_OSU one with OSU's programs, all built with smpicc.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fit, validate } from '../../dist/index.js';
import { formatHostfile, hostsFor } from '../../dist/platform/xml/write.js';
import { copyOfFixture } from '../../test/helpers/cli.js';
import { writeFiles } from '../../test/helpers/synthetic.js';
import { runCommand, smpirun } from './bench.js';

const [IMB, OSU] = [process.env.SMPITUNE_IMB ?? '', process.env.SMPITUNE_OSU ?? ''];
const [HOSTS, RANKS_PER_HOST] = [3, 4];
const NAMES =
  'PingPing Sendrecv Exchange Barrier Bcast Reduce Allreduce Reduce_scatter Gather Gatherv Scatter Scatterv Allgather Allgatherv Alltoall Alltoallv';

export default async function realBenchmarks(bench) {
  const run = copyOfFixture(bench, 'format-1-collectives');
  await fit(run, { nodes: HOSTS, cores: RANKS_PER_HOST, report: false, validate: false });
  const logOf = async (hosts, ranksPerHost, ...words) => {
    const cwd = writeFiles(bench.folder(), {
      hosts: formatHostfile(hostsFor(Array(hosts).fill(ranksPerHost))),
      sizes: '4\n64\n1024\n16384\n131072\n',
    });
    const command = smpirun(run, hosts * ranksPerHost, ['--cfg=smpi/simulate-computation:no', ...words], {
      hostfile: 'hosts',
    });
    const { stdout } = await runCommand(command, { cwd });
    return { hosts, ranksPerHost, files: [join(writeFiles(cwd, { log: `${stdout}\n` }), 'log')] };
  };
  const score = async (name, on) => {
    const { scores, typical, rows } = (await validate(run, { on })).validation.layouts;
    for (const one of scores.filter((some) => some.typical > 0.03))
      bench.figure(`${name}: ${one.title} on ${one.ranks} ranks`, 100 * one.typical, '%');
    bench.atMost(`${name}: ${rows} rows, typically`, 100 * typical, 3, '%');
    bench.figure(`${name}: at worst`, 100 * Math.max(...scores.map(({ worst }) => worst.offBy)), '%');
  };

  if (existsSync(join(IMB, 'smpi'))) {
    for (const flags of [[], ['-sync', 0, '-root_shift', 1]]) {
      const words = [...NAMES.split(' '), '-npmin', 6, '-msglen', 'sizes', '-iter', 100, ...flags];
      await score(['IMB', ...flags].join(' '), [await logOf(HOSTS, RANKS_PER_HOST, join(IMB, 'smpi'), ...words)]);
    }
  } else bench.skip("this needs Intel's benchmark; set SMPITUNE_IMB");

  if (!existsSync(join(OSU, 'osu_bw'))) return bench.skip("this needs OSU's benchmarks; set SMPITUNE_OSU");
  const on = [];
  for (const name of readdirSync(OSU)) {
    const layout = /bw$/.test(name) ? [2, 1] : name === 'osu_mbw_mr' ? [2, RANKS_PER_HOST] : [HOSTS, RANKS_PER_HOST];
    on.push(
      await logOf(...layout, join(OSU, name), ...(name === 'osu_barrier' ? [] : ['-m', '131072']), '-i', 40, '-x', 4),
    );
  }
  return score('OSU', on);
}
