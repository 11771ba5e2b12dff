// No platform of ours changes what a program computes.
import { join } from 'node:path';
import test from 'ava';
import { apply, exportRun, replay, validate } from '../../../dist/index.js';
import { Checker, drawOf, failingForReal, isKnownFault, MPIS, TURNS, withoutKnown } from '../../helpers/checked.js';
import { codes, copyOfFixture, editFile, paste, readJson, RECORDING, scratch, smpitune } from '../../helpers/cli.js';
import { cluster, platformXml } from '../../helpers/simgrid.js';
import { writeFiles } from '../../helpers/synthetic.js';

/** scripts/bench data draws far more. */
const DRAWS = [400, 300, 250, 200, 150, 200].map((count, seed) => drawOf(seed, count));

const undo = [];
const checker = await Checker.open({ teardown: (step) => undo.push(step) });
test.after.always(() => undo.forEach((step) => step()));

test('what the generator expects is what a real MPI gives', async (t) => {
  for (const draw of DRAWS.slice(0, 2)) t.deepEqual(await failingForReal(t, draw), []);
});

test("SimGrid's defaults get most of the cases right, so that the comparison has teeth", async (t) => {
  for (const draw of DRAWS) t.true((await checker.rightByDefault(draw)).length > 0.6 * draw.cases.length);
});

test("every selector that we can write gives the right data wherever SimGrid's default does", async (t) => {
  for (const draw of DRAWS) {
    for (const selectors of Checker.selectorsFor(draw))
      t.deepEqual(withoutKnown(await checker.brokenBySelectors(draw, selectors)), [], JSON.stringify(selectors));
  }
});

MPIS.forEach((mpiVersion, mpi) => {
  test(`the compiled platform of ${mpiVersion} is right wherever SimGrid's defaults are`, async (t) => {
    for (const draw of DRAWS)
      t.deepEqual(withoutKnown(await checker.brokenOn(await checker.compiled(draw, mpi), draw)), []);
  });
});

test('so it is with each of its algorithms forced in turn', async (t) => {
  for (let turn = 0; turn < TURNS; turn++) {
    // On ranks that share hosts, and on a power of two.
    for (const draw of [DRAWS[turn % 2 ? 2 : 4], DRAWS[turn % 2 ? 3 : 1]]) {
      const broken = await checker.brokenOn(await checker.compiled(draw, 0, turn), draw, (kind) => kind !== 'messages');
      t.deepEqual(withoutKnown(broken), [], `turn ${turn}`);
    }
  }
});

test('the draw finds each selector that an earlier release should not have written', async (t) => {
  const selectors = [
    'allgather:ompi allgather:mpich allgatherv:ompi alltoall:bruck reduce_scatter:ompi allreduce:mvapich2_rs',
    'allgather:GB reduce:binomial reduce_scatter:mpich allreduce:rdb allreduce:mpich allreduce:redbcast',
  ].flatMap((some) => some.split(' '));
  for (const [kind, value] of selectors.map((selector) => selector.split(':'))) {
    const isKind = (some) => some.replace('_block', '') === kind;
    const draw = drawOf(1, kind === 'allreduce' ? 12_000 : 2000, isKind);
    const broken = await checker.brokenOn(checker.xml(draw, { [`smpi/${kind}`]: value }), draw);
    t.true(withoutKnown(broken).length > 0, `${kind}:${value}`);
  }
});

test("the draw finds that the XML's eager threshold deadlocks programs, and lets messages overtake", async (t) => {
  const draw = drawOf(5, 800, (kind) => kind === 'messages');
  const broken = await checker.brokenOn(checker.xml(draw, {}), draw);
  for (const how of [/^ended/, /^wrong/]) t.true(broken.some((one) => how.test(one)));
});

test("the non-blocking collectives that the XML gets wrong are right on the compiled platform, and with the manual's flag", async (t) => {
  const draw = drawOf(2, 3500, (kind) => /^(alltoall[vw]|reduce_scatter)$/.test(kind));
  t.deepEqual(await checker.brokenOn(await checker.compiled(draw, 0), draw, (kind) => kind !== 'alltoallw'), []);
  const broken = await checker.brokenOn(checker.xml(draw, {}), draw);
  t.true(broken.length > 0 && broken.every(isKnownFault));
  const mended = { ...draw, thresholds: { ...draw.thresholds, sendIsDetached: 65_536 } };
  t.deepEqual(await checker.brokenOn(checker.xml(mended, {}), draw), []);
});

test('a blocking message from within the private part of shared memory arrives', async (t) => {
  const draw = { ...drawOf(9, 0), cases: [325] };
  t.regex((await checker.brokenOn(checker.xml(draw, {}), draw))[0], /scatterv .* shares=1/);
  t.deepEqual(await checker.brokenOn(await checker.compiled(draw, 0), draw), []);
});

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

  // The files count as edited, so the advice is to write another folder.
  const { stderr } = await smpitune(['export', run, '--format', 'cfg'], { cwd: folder });
  await paste(`${/own files with: (.*)/.exec(stderr)[1]} --no-validate`, { cwd: folder });
  t.deepEqual(codes(await exportRun(join(folder, 'calibration-refit'), { format: 'cfg' })), []);
});

test('release 1.1 chose its selectors on two ranks, so none of them is kept', async (t) => {
  const run = copyOfFixture(t, 'format-1-patterns');
  t.is(readJson(run, 'calibration_result.json').settings['smpi/alltoall'], 'impi');
  const exported = await exportRun(run, { format: 'cfg' });
  t.like(exported.settings, { 'smpi/alltoall': undefined, 'smpi/grow-injected-times': 'no' });
  t.deepEqual(codes(exported), ['unsafe-selector']);
});

test('a rank that is alone with an odd type, and what SimGrid calls in our stead, stay with SimGrid', async (t) => {
  for (const [seed, number] of [
    [6, 587],
    [7, 273],
  ]) {
    const draw = { ...drawOf(seed, 0), cases: [number] };
    t.deepEqual(await checker.brokenOn(await checker.compiled(draw, 0), draw), []);
  }
});
