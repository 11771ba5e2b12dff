// fit and validate with logs of whole hosts.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { fit, validate } from '../../dist/index.js';
import { describeTrust } from '../../dist/report/wording/verdict.js';
import {
  assertFails,
  both,
  codes,
  copyOfFixture,
  editFile,
  QUIET,
  scratch,
  smpitune,
  withJson,
} from '../helpers/cli.js';
import { fileOf, imbLog, osuLog, pingPongLog } from '../helpers/logs.js';

const FAST = { report: false, validate: false, xml: true };
const far = (size) => 2 + size / 1e4;
const near = (size) => 0.4 + size / 2e4;
const slow = (size) => 500 + size / 10;
const logOf = (t, ranks, names = ['Alltoall']) =>
  fileOf(t, imbLog(names.map((name) => [name, ranks, slow])), `${ranks}.txt`);

test('a folder keeps all that was given, so that a later fit needs no file, and no fit drops it in silence', async (t) => {
  const [table, sameHost, log, outputDir] = [
    fileOf(t, pingPongLog(far)),
    fileOf(t, pingPongLog(near)),
    logOf(t, 8),
    scratch(t),
  ];
  const on = [{ hosts: 2, ranksPerHost: 4, files: [log] }];
  const first = await fit(table, { ...FAST, sameHost, on, outputDir, mpi: 'openmpi5', detachedThreshold: 5000 });
  t.like(first, { platform: { nodes: 2, cores: 4 }, mpiVersion: 'Open MPI v5.0 (assumed)', thresholds: both(5000) });
  await t.throwsAsync(fit(table, { ...FAST, outputDir }), { code: 'would-overwrite', message: /"8.txt"/ });
  t.deepEqual((await fit(outputDir, { ...FAST, on })).model.layouts, first.model.layouts);

  for (const file of [table, sameHost, log]) rmSync(file);
  const { model, settings, mpiVersion, sameHost: within } = await fit(outputDir, FAST);
  t.deepEqual([model, settings, mpiVersion, within], [first.model, first.settings, first.mpiVersion, first.sameHost]);
  const more = await fit(outputDir, { ...FAST, on: [{ hosts: 4, ranksPerHost: 4, files: [logOf(t, 16)] }] });
  t.deepEqual(
    more.model.layouts.map(({ ranks }) => ranks),
    [8, 16],
  );
});

test('a run keeps its logs too, and names its own MPI', async (t) => {
  const run = copyOfFixture(t, 'format-1-compiled');
  await fit(run, { ...FAST, on: [{ hosts: 2, ranksPerHost: 4, files: [logOf(t, 8)] }] });
  t.like((await fit(run, FAST)).model.layouts, [{ title: 'IMB Alltoall', ranks: 8, perHost: 4 }]);
  await t.throwsAsync(fit(run, { ...FAST, mpi: 'mpich' }), { message: /names its own MPI/ });
});

test("without thresholds, a clear step gives them, or else the MPI's default, and both are called a guess", async (t) => {
  const guessed = async (microseconds, mpi) => {
    const result = await fit(fileOf(t, pingPongLog(microseconds)), { ...FAST, mpi, outputDir: scratch(t) });
    t.true(codes(result).includes('guessed-thresholds'));
    return result.thresholds;
  };
  t.deepEqual(await guessed((size) => far(size) + (size >= 4096 ? 3 : 0)), both(4096));
  t.deepEqual([await guessed(far), await guessed(far, 'openmpi4')], [both(16_384), both(8192)]);
});

test('validate --on scores every benchmark by its layout, counts its rows, and changes nothing', async (t) => {
  const outputDir = scratch(t);
  await fit(fileOf(t, pingPongLog(far)), {
    report: false,
    validate: false,
    sameHost: fileOf(t, pingPongLog(near)),
    nodes: 2,
    cores: 3,
    outputDir,
  });
  const contents = () => readdirSync(outputDir).map((name) => readFileSync(join(outputDir, name), 'latin1'));
  const before = contents();
  const names =
    'Sendrecv Exchange Barrier Bcast Reduce Allreduce Reduce_scatter Gather Gatherv Scatter Scatterv Allgather Allgatherv Alltoall Alltoallv'.split(
      ' ',
    );
  const pair =
    imbLog([['PingPing', 2, far]], { sizes: [0, 8, 512] }) +
    osuLog('Bandwidth Test', '# Size Bandwidth (MB/s)', () => [1e4], [2 ** 20]);
  const { stdout, exitCode } = await smpitune([
    'validate',
    outputDir,
    '--on',
    '2x3',
    logOf(t, 6, names),
    '--on',
    '2x1',
    fileOf(t, pair),
  ]);
  t.is(exitCode, 0);
  t.regex(stdout, /worst\s+test,\s+"IMB\s+\w+\s+on\s+2x3",\s+so\s+do\s+not\s+trust\s+it/);
  for (const name of names) t.regex(stdout, new RegExp(`IMB ${name} +2x3 +unseen .* too fast`));
  // These two are what the table itself says: one message's time, and the link's rate.
  t.regex(stdout, /IMB PingPing +2x1 +unseen +\d\.\d%[^]*osu_bw +2x1 +unseen +\d\.\d%/);
  t.regex(stdout, /^61 rows scored/m);
  t.deepEqual(contents(), before);
});

test('the report plots real against simulated, and rows that the XML cannot take are counted', async (t) => {
  const [outputDir, on] = [
    scratch(t),
    [1, 2].map((hosts) => ({ hosts, ranksPerHost: 4, files: [logOf(t, 4 * hosts)] })),
  ];
  const { validation } = await fit(fileOf(t, pingPongLog(far)), { on, outputDir });
  t.like(validation.layouts, { rows: 8, leftOut: [], scores: [{ hosts: 1 }, { hosts: 2 }] });
  t.regex(
    readFileSync(join(outputDir, 'log.html'), 'utf8'),
    /IMB Alltoall, over the sizes[^]*IMB Alltoall, over the hosts/,
  );
  const large = await validate(outputDir, { xml: true, on: [{ hosts: 2, ranksPerHost: 64, files: [logOf(t, 128)] }] });
  t.like(large.validation.layouts, { rows: 0, leftOut: [{ rows: 4 }] });
});

test('a wrong --on or --mpi is refused before anything is written', async (t) => {
  const [table, log, output] = [fileOf(t, pingPongLog(far)), logOf(t, 8), join(scratch(t), 'new')];
  for (const [words, message] of [
    [['--on', log], /is no layout/],
    [['--on', '2x4'], /names no log/],
    [['--on', '0x4', log], /is no layout of 2/],
    [['--on', '2x4', table], /only ping-pongs/],
    [['--mpi', 'cray'], /For Cray's.*give mpich/],
  ])
    assertFails(t, await withJson(['fit', table, '-o', output, ...QUIET, ...words]), 2, 'bad-option', message);
  t.false(existsSync(output));
});

test('a node that was timed slows every message within it, and leaves a pair as it was', async (t) => {
  const ring = (size) => 3 * near(size) + (size > 1e5 ? size / 500 : 0);
  const [table, outputDir] = [fileOf(t, pingPongLog(near)), scratch(t)];
  const on = (ranks, name, microseconds) => [
    { hosts: 1, ranksPerHost: ranks, files: [fileOf(t, imbLog([[name, ranks, microseconds]], { steps: 1000 }))] },
  ];
  const { validation } = await fit(table, { on: on(8, 'Sendrecv', ring), outputDir, report: false });
  t.true(validation.layouts.typical < 0.03 && validation.summary[0].typical < 0.03);
  // The fit saw neither. Each rank of an Exchange sends two messages, and half the ranks lie between two and all.
  const typicalOf = async (logs) => (await validate(outputDir, { on: logs })).validation.layouts.typical;
  t.true((await typicalOf(on(8, 'Exchange', (size) => 2 * ring(size)))) < 0.25);
  t.true((await typicalOf(on(5, 'Sendrecv', (size) => (near(size) + ring(size)) / 2))) < 0.25);
});

test('a collective that was timed has that time, without its stall, and still follows an edited link', async (t) => {
  const real = (hosts) => (size) => hosts * (30 + size / 300);
  const logs = (hosts, microseconds, sizes) => ({
    hosts,
    ranksPerHost: 2,
    files: [
      fileOf(
        t,
        imbLog(
          ['Allreduce', 'Alltoallv'].map((name) => [name, 2 * hosts, microseconds]),
          { sizes },
        ),
      ),
    ],
  });
  const stalled = (size) => real(4)(size) * (size === 512 ? 9 : 1);
  const sizes = [0, 8, 128, 512, 2048, 32_768, 262_144];
  const [outputDir, sameHost] = [scratch(t), fileOf(t, pingPongLog(near))];
  const options = {
    on: [logs(2, real(2), sizes), logs(4, stalled, sizes)],
    outputDir,
    sameHost,
    report: false,
    validate: false,
  };
  const { unseenScores } = await fit(fileOf(t, pingPongLog(far)), options);
  t.true(unseenScores.upTo === '4x2' && unseenScores.heldOut > 0 && unseenScores.rulesAlone > unseenScores.heldOut);

  const on = [logs(4, real(4), [0, 32, 512, 8192, 131_072])];
  const { validation } = await validate(outputDir, { on });
  t.true(
    validation.layouts.scores.every(({ worst }) => worst.offBy < 0.15),
    JSON.stringify(validation.layouts.scores),
  );
  t.regex(describeTrust(validation), /measured up to 4x2\. Held out, that layout is typically/);
  editFile(join(outputDir, 'log_platform.xml'), (xml) => xml.replace(/ bw="(\d+)/, (_, rate) => ` bw="${rate / 4}`));
  const [slower] = (await validate(outputDir, { on })).validation.layouts.scores;
  t.true(
    slower.predictions.at(-1).predictedSeconds > 2 * validation.layouts.scores[0].predictions.at(-1).predictedSeconds,
  );
});

test("streams give a rank's rate and the card's, and other numbers of pairs follow", async (t) => {
  const [rank, card] = [(size) => 0.2 + size / 1e4, (size) => 0.04 + size / 3e4];
  const logOfPairs = (pairs) => {
    const window = (size) => far(size) + far(0) + 15 * Math.max(rank(size), pairs * card(size));
    const header = `# [ pairs: ${pairs} ] [ window size: 16 ]\n# Size   MB/s   Messages/s`;
    const text = osuLog('Multiple Bandwidth / Message Rate Test v5.6.3', header, (size) =>
      [size, 1e6].map((unit) => (16 * pairs * unit) / window(size)),
    );
    return { hosts: 2, ranksPerHost: pairs, files: [fileOf(t, text)] };
  };
  const outputDir = scratch(t);
  await fit(fileOf(t, pingPongLog(far)), { on: [1, 12].map(logOfPairs), outputDir, report: false, validate: false });
  const { scores } = (await validate(outputDir, { on: [2, 8].map(logOfPairs) })).validation.layouts;
  t.true(
    scores.every(({ typical }) => typical < 0.15),
    JSON.stringify(scores),
  );
});
