// No platform of ours changes what a program computes.
import { join } from 'node:path';
import test from 'ava';
import { apply, exportRun, fit, replay, validate } from '../../dist/index.js';
import { formatPlatform, hostsFor } from '../../dist/platform/write.js';
import { safeSelectors, SELECTOR_SETTINGS } from '../../dist/settings/selectors.js';
import { without } from '../../dist/settings/syntax.js';
import { failingCases, KINDS } from '../helpers/checked.js';
import {
  buildProgram,
  codes,
  copyOfFixture,
  editedFixture,
  editFile,
  paste,
  readJson,
  RECORDING,
  scratch,
  smpitune,
} from '../helpers/cli.js';
import { compiledOf } from '../helpers/cpp.js';
import { cluster, platformXml } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const MPIS = ['Open MPI v4.1.4', 'MPICH Version: 4.0.2', 'SMPI Version 3.32'];

/** The program also draws communicators of one rank, of some ranks, and in another order. */
const DRAWS = [[2, 1], [1, 1, 1, 1], [1, 2, 2, 2], Array(8).fill(1), [8, 2, 2]].map((layout, seed) => ({
  hosts: hostsFor(layout),
  seed,
  cases: 30 * KINDS.length,
}));

async function setUp(t, mpiVersion) {
  const run = editedFixture(t, 'format-1-patterns', { mpiVersion });
  const result = await fit(run, { nodes: 8, cores: 8, report: false, validate: false, xml: true });
  const xmlWith = (selectors) =>
    formatPlatform(result.route, { ...without(result.settings, SELECTOR_SETTINGS), ...selectors }, result.platform);
  return { result, xmlWith, program: await buildProgram(run, 'smpicc', 'checked.c') };
}

const failingByDefault = new Map();

/** What fails with these selectors, and not with SimGrid's defaults. */
async function brokenBy(t, { xmlWith, program }, selectors, draw) {
  if (!failingByDefault.has(draw.seed)) {
    const failing = await failingCases(t, xmlWith({}), { ...DRAWS[draw.seed], program });
    failingByDefault.set(draw.seed, [...failing.keys()]);
  }
  const skipped = failingByDefault.get(draw.seed);
  return [...(await failingCases(t, xmlWith(selectors), { ...draw, program, skipped, most: 1 })).values()];
}

test("every algorithm that we can write gives the right data wherever SimGrid's default does", async (t) => {
  const site = await setUp(t, MPIS[0]);
  const turns = Math.max(...SELECTOR_SETTINGS.map((name) => safeSelectors(name).length));
  for (let turn = 0; turn < turns; turn++) {
    for (const draw of DRAWS) {
      // One collective may call another, so each draw has them in other company.
      const selectors = SELECTOR_SETTINGS.map((name, index) => {
        const values = safeSelectors(name);
        return [name, values[(turn + draw.seed * index) % values.length]];
      });
      t.deepEqual(await brokenBy(t, site, Object.fromEntries(selectors), draw), [], `${draw.hosts}: ${selectors}`);
    }
  }
});

test('the check finds each selector that release 1.2 should not have written', async (t) => {
  const site = await setUp(t, MPIS[0]);
  const selectors =
    'allgather:ompi allgather:mpich allgatherv:ompi alltoall:bruck reduce_scatter:ompi allreduce:mvapich2_rs';
  for (const [kind, value] of selectors.split(' ').map((selector) => selector.split(':'))) {
    const broken = await brokenBy(t, site, { [`smpi/${kind}`]: value }, { ...DRAWS[1], kinds: [kind] });
    t.regex(broken[0] ?? '', new RegExp(`^(wrong|ended): ${kind} `), `${kind}:${value}`);
  }
});

for (const mpiVersion of MPIS) {
  test(`on the compiled platform of ${mpiVersion}, no drawn call aborts or gives wrong data`, async (t) => {
    const { result, program } = await setUp(t, mpiVersion);
    const platform = await compiledOf(result);
    for (const draw of DRAWS) {
      const failing = await failingCases(t, platform, { ...draw, program });
      t.deepEqual([...failing.values()], [], String(draw.hosts));
    }
  });
}

test('a selector of an earlier release gets a warning, is never passed on, and goes with the advised fit', async (t) => {
  const run = copyOfFixture(t, 'format-1-hosts');
  const unsafe = (text) => text.replace(/(smpi\/allgather"(?:: ?| value=)")\w+/, '$1ompi');
  for (const name of ['result.json', 'platform.xml']) editFile(join(run, `calibration_${name}`), unsafe);
  const folder = writeFiles(scratch(t), { 'mine.xml': platformXml(cluster()) });
  const options = { output: join(folder, 'new.xml'), force: true };
  const applied = await apply(run, join(folder, 'mine.xml'), options);
  const results = [
    applied,
    await validate(run, { xml: true }),
    await replay(RECORDING, run),
    await replay(RECORDING, undefined, { platform: join(run, 'calibration_platform.xml') }),
    await apply(copyOfFixture(t, 'format-1-hosts'), join(run, 'calibration_platform.xml'), options),
  ];
  for (const { warnings } of results)
    t.regex(
      warnings.find(({ code }) => code === 'unsafe-selector').message,
      /smpi\/allgather:ompi.*can give wrong data/,
    );
  t.is(applied.settings['smpi/allgather'], 'default');
  for (const format of ['cfg', 'xml', 'cpp'])
    t.notRegex((await exportRun(run, { format })).text, /smpi\/allgather\b[^a-z]*(value=")?ompi/);

  writeFiles(run, { 'calibration_platform.xml': '' });
  const { stderr } = await smpitune(['export', run, '--format', 'cfg']);
  await paste(`${/own files with: (.*)/.exec(stderr)[1]} --force --no-validate`);
  t.deepEqual(codes(await exportRun(run, { format: 'cfg' })), []);
});

test('release 1.1 chose its selectors on two ranks, so none of them is kept', async (t) => {
  const run = copyOfFixture(t, 'format-1-patterns');
  t.is(readJson(run, 'calibration_result.json').settings['smpi/alltoall'], 'impi');
  const exported = await exportRun(run, { format: 'cfg' });
  t.like(exported.settings, { 'smpi/alltoall': undefined, 'smpi/grow-injected-times': 'no' });
  t.deepEqual(codes(exported), ['unsafe-selector']);
});
