// The algorithms that we write never abort, and stay close to the MPI's own on many ranks.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { apply, exportRun, fit, validate } from '../../dist/index.js';
import { formatHostfile, formatPlatform, hostsFor } from '../../dist/platform/write.js';
import { SAFE_ALLTOALL, safeSelectors, SELECTOR_SETTINGS } from '../../dist/settings/selectors.js';
import { formatFlags, without } from '../../dist/settings/syntax.js';
import { buildProgram, codes, copyOfFixture, editedFixture, scratch, smpitune } from '../helpers/cli.js';
import { cluster, platformXml } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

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

async function fitted(t, mpiVersion) {
  const run = editedFixture(t, 'format-1-patterns', { mpiVersion });
  const result = await fit(run, { nodes: 65, cores: 16, report: false, validate: false });
  const program = await buildProgram(run, 'smpicc', 'collectives.c');
  const simulate = async (settings, hosts, args, env) => {
    writeFiles(run, { 'p.xml': formatPlatform(result.route, settings, result.platform), hosts: formatHostfile(hosts) });
    const flags = formatFlags({ 'smpi/privatization': 'no', 'smpi/simulate-computation': 'no' });
    const words = [
      '-np',
      hosts.length,
      '-platform',
      'p.xml',
      '-hostfile',
      'hosts',
      '--log=no_loc',
      ...flags,
      program,
      ...args,
    ];
    return execa('smpirun', words.map(String), { cwd: run, env, reject: false });
  };
  return { settings: result.settings, simulate };
}

async function abortsIn(simulate, settings, layouts, kind) {
  const aborts = [];
  for (const hosts of layouts) {
    const { stdout } = await simulate(settings, hosts, [
      kind,
      2e6,
      ...SIZES.filter((size) => hosts.length <= 12 || size * hosts.length < 3e6).filter(
        (_, i) => hosts.length <= 20 || i % 3 === 0,
      ),
    ]);
    if (!/^done$/m.test(stdout)) aborts.push(`${kind} ${hosts.join()}`);
  }
  return aborts;
}

for (const [namesake, mpiVersion] of Object.entries(MPIS)) {
  test(`a run of ${mpiVersion} aborts no collective at any size or layout`, async (t) => {
    const { settings, simulate } = await fitted(t, mpiVersion);
    t.deepEqual(
      SELECTOR_SETTINGS.filter((name) => !(name in settings)),
      ['smpi/alltoall'],
    );
    // SimGrid's own default for Alltoall aborts, so this has the flag that the output names.
    const all = { ...settings, ...SAFE_ALLTOALL };
    t.deepEqual(await abortsIn(simulate, all, LAYOUTS, 'whole'), []);
    t.deepEqual(await abortsIn(simulate, all, FEW.slice(-3), 'split'), []);
  });

  test(`on 64 hosts its collectives stay near ${namesake}'s`, async (t) => {
    const { settings, simulate } = await fitted(t, mpiVersion);
    const times = async (some) => {
      const { stdout } = await simulate(some, hostsFor(ones(64)), ['whole', 7e7, 8, 8, 2048, 32_768, 2 ** 20], {
        TIMED_ONLY: '1',
      });
      // The first calls set up, so the second of each counts.
      return new Map([...stdout.matchAll(/^(\w+ \d+) (\S+)$/gm)].map(([, call, seconds]) => [call, Number(seconds)]));
    };
    const ours = await times(settings);
    // In SimGrid 4 the Scatter of ompi deadlocks. The default is as linear.
    const scatter = namesake === 'ompi' && { 'smpi/scatter': 'default' };
    const theirs = await times({ ...without(settings, SELECTOR_SETTINGS), 'smpi/coll-selector': namesake, ...scatter });
    const chosen = [...ours.keys()].filter((call) => `smpi/${call.split(' ')[0]}` in settings);
    t.true(chosen.length > 25);
    const slow = chosen.filter((call) => !(ours.get(call) <= 2 * theirs.get(call)));
    // The one miss, which docs/limits.md gives: MPICH's own Reduce aborts on some counts, and no safe one is as quick.
    t.deepEqual(slow, namesake === 'mpich' ? ['reduce 1048576'] : []);
    t.true(slow.every((call) => ours.get(call) < 3 * theirs.get(call)));
  });
}

test('nor does any algorithm that measuring on many ranks can choose, whichever the others call', async (t) => {
  const { settings, simulate } = await fitted(t, MPIS.ompi);
  for (const [turn, step] of [
    [1, 0],
    [2, 0],
    [0, 1],
    [1, 1],
  ]) {
    const mixed = SELECTOR_SETTINGS.map((name, index) => {
      const values = safeSelectors(name);
      return [name, values[(turn + step * index) % values.length]];
    });
    t.deepEqual(await abortsIn(simulate, { ...settings, ...Object.fromEntries(mixed) }, FEW.slice(2), 'whole'), []);
  }
});

test('the printed command of a few ranks has the flag without which their Alltoall can abort', async (t) => {
  const run = editedFixture(t, 'format-1-patterns', { mpiVersion: MPIS.ompi });
  const { stdout } = await smpitune(['fit', run, '--nodes', 3, '--no-validate', '--no-report']);
  t.regex(stdout, /smpirun -np 3 .* --cfg=smpi\/alltoall:basic_linear \.\/program/);
});

test('the selectors of an earlier release are dropped, and a platform that has them gets a warning', async (t) => {
  const run = copyOfFixture(t, 'format-1-patterns');
  for (const name of ['calibration_result.json', 'calibration_platform.xml']) {
    const text = readFileSync(join(run, name), 'utf8');
    writeFiles(run, { [name]: text.replace(/(smpi\/alltoall"(?:: | value=)")\w+/, '$1impi') });
  }
  t.true(codes(await validate(run)).includes('unsafe-selector'));
  for (const format of ['cfg', 'xml', 'cpp']) t.notRegex((await exportRun(run, { format })).text, /impi/);

  const folder = writeFiles(scratch(t), { 'mine.xml': platformXml(cluster()) });
  const output = join(folder, 'new.xml');
  const { settings } = await apply(run, join(folder, 'mine.xml'), { output });
  t.like(settings, { 'smpi/alltoall': undefined, 'smpi/grow-injected-times': 'no' });
  const own = await apply(run, join(run, 'calibration_platform.xml'), { output, force: true });
  t.regex(own.warnings.find(({ code }) => code === 'unsafe-selector').message, /smpi\/alltoall:impi/);
  t.not((await fit(run, { force: true, report: false, validate: false })).settings['smpi/alltoall'], 'impi');
});
