// The collectives run at every size and layout, and stay close to the MPI's own on many ranks.
import { join } from 'node:path';
import test from 'ava';
import { fit, replay } from '../../../dist/index.js';
import { tablesIn, withTables } from '../../../dist/platform/compiled/library.js';
import { formatPlatform, hostsFor } from '../../../dist/platform/xml/write.js';
import { SAFE_ALLTOALL, SELECTOR_SETTINGS } from '../../../dist/platform/settings/selectors.js';
import { advisedIn, buildProgram, editedFixture, RECORDING, scratch, smpitune } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import { assertClose, simulatePatterns, simulateProgram } from '../../helpers/simgrid.js';
import { writeFiles } from '../../helpers/synthetic.js';

const MPIS = { ompi: 'Open MPI v4.1.4', mpich: 'MPICH Version: 4.0.2' };

/** One in each band of every table: those end at powers of two. */
const SIZES = [
  0, 1, 3, 4, 8, 24, 40, 100, 200, 304, 600, 1500, 3000, 6000, 12_000, 24_001, 48_000, 1e5, 2e5, 4e5, 700_001, 12e5,
];

const ones = (hosts) => Array(hosts).fill(1);
const FEW = [[1], [1, 1], ones(3), [2, 1], [1, 2, 2], [2, 2, 2], [4, 4, 4]].map(hostsFor);
const LAYOUTS = [
  ...FEW,
  ...[[2], [2, 2], [7], ones(8), ones(10), [8, 2, 2, 2], ones(17), Array(11).fill(3), [16, 16, 16], ones(65)].map(
    hostsFor,
  ),
  [0, 1, 2, 0, 1, 2].map((host) => `node-${host}`),
];

async function fitted(t, mpiVersion, source = 'collectives.c') {
  const run = editedFixture(t, 'format-1-patterns', { mpiVersion });
  const result = await fit(run, { nodes: 65, cores: 16, report: false, validate: false, xml: true });
  return { result, program: await buildProgram(run, 'smpicc', source) };
}

const xmlOf = ({ route, settings, platform }, more) => formatPlatform(route, { ...settings, ...more }, platform);

async function abortsIn(t, program, platform, layouts, kind) {
  const aborts = [];
  for (const hosts of layouts) {
    const sizes = SIZES.filter((size) => hosts.length <= 12 || size * hosts.length < 3e6).filter(
      (_, i) => hosts.length <= 20 || i % 3 === 0,
    );
    const { stdout } = await simulateProgram(t, platform, hosts, [program, kind, 2e6, ...sizes]);
    if (!/^done$/m.test(stdout)) aborts.push(`${kind} ${hosts.join()}`);
  }
  return aborts;
}

for (const [namesake, mpiVersion] of Object.entries(MPIS)) {
  test(`a run of ${mpiVersion} aborts no collective at any size or layout`, async (t) => {
    const { result, program } = await fitted(t, mpiVersion);
    const compiled = await compiledOf(result);
    t.deepEqual(await abortsIn(t, program, compiled, LAYOUTS, 'whole'), []);
    t.deepEqual(await abortsIn(t, program, compiled, FEW.slice(-3), 'split'), []);
    // SimGrid's own default for Alltoall aborts, so the XML has the flag that the output names.
    t.deepEqual(await abortsIn(t, program, xmlOf(result, SAFE_ALLTOALL), FEW.slice(-3), 'whole'), []);
  });

  test(`on 64 hosts its collectives take at most twice the time of ${namesake}'s`, async (t) => {
    const { result, program } = await fitted(t, mpiVersion);
    const times = async (settings) => {
      const words = [program, 'timed', 7e7, 8, 8, 2048, 32_768, 2 ** 20];
      const { stdout } = await simulateProgram(t, await compiledOf({ ...result, settings }), hostsFor(ones(64)), words);
      // The first calls set up, so the second of each counts.
      return new Map([...stdout.matchAll(/^(\w+ \d+) (\S+)$/gm)].map(([, call, seconds]) => [call, Number(seconds)]));
    };
    // In SimGrid 4 the Scatter of ompi deadlocks. The default is as linear.
    const own = {
      ...Object.fromEntries(SELECTOR_SETTINGS.map((name) => [name, namesake])),
      ...(namesake === 'ompi' && { 'smpi/scatter': 'default' }),
    };
    const [ours, theirs] = [await times(result.settings), await times({ ...result.settings, ...own })];
    const chosen = [...ours.keys()].filter((call) => SELECTOR_SETTINGS.includes(`smpi/${call.split(' ')[0]}`));
    t.true(chosen.length > 25);
    t.deepEqual(
      chosen
        .filter((call) => !(ours.get(call) <= 2 * theirs.get(call)))
        .map((call) => [call, ours.get(call) / theirs.get(call)]),
      [],
    );
  });

  test(`for ${namesake}, a short Allreduce on 64 hosts takes six exchanges, and on the XML with the manual's flag`, async (t) => {
    const { result } = await fitted(t, mpiVersion);
    for (const platform of [xmlOf(result, { 'smpi/allreduce': 'rdb' }), await compiledOf(result)]) {
      const { Exchange } = await simulatePatterns(platform, ['Exchange'], [128]);
      const { Allreduce } = await simulatePatterns(platform, ['Allreduce'], [128], {
        hosts: hostsFor(ones(64)),
        scale: 64,
      });
      t.true(Math.abs(Allreduce[0] / Exchange[0] - 6) < 1.5, `${Allreduce} ${Exchange}`);
    }
  });
}

test("only the XML's printed command needs a flag against an Alltoall that aborts", async (t) => {
  const run = editedFixture(t, 'format-1-patterns', { mpiVersion: MPIS.ompi });
  const printed = async (...flags) =>
    advisedIn((await smpitune(['fit', run, '--nodes', 3, '--no-validate', '--no-report', ...flags])).stdout).simulate;
  t.regex(await printed('--xml'), /--cfg=smpi\/alltoall:basic_linear/);
  t.notRegex(await printed(), /--cfg/);
});

test('a non-blocking collective takes what the blocking one does, beside computing, and ends in every kind of wait', async (t) => {
  const { result, program } = await fitted(t, MPIS.ompi, 'immediate.c');
  for (const hosts of [ones(16), [3, 3, 1]].map(hostsFor)) {
    const { stdout, stderr, exitCode } = await simulateProgram(t, await compiledOf(result), hosts, [program]);
    const [, blocking, ...others] = /^(\S+) (\S+) (\S+) right$/m.exec(stdout) ?? [];
    t.true(exitCode === 0 && others.length === 2, stdout + stderr);
    assertClose(t, ['alone', 'beside computing'], others, [blocking, blocking], 0.1);
  }
});

test("a library of release 1.3, whose tables have no algorithms, replays with its MPI's defaults", async (t) => {
  const { platform } = await compiledOf((await fitted(t, MPIS.ompi)).result);
  const tables = tablesIn(platform).replace(/^algorithms .*\n/gm, '') + 'rule "gather" 0 1 1 "ompi"\n';
  const cwd = writeFiles(scratch(t), { 'new.so': platform, 'old.so': withTables(platform, tables) });
  const secondsOn = async (name) =>
    (await replay(RECORDING, undefined, { platform: join(cwd, name) })).simulatedSeconds;
  t.is(await secondsOn('old.so'), await secondsOn('new.so'));
});
