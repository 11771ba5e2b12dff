// smpitune fit on folders and archives, and what it may and may not replace.
import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { MAX_TIMINGS_BYTES } from '../../dist/base/limits.js';
import { fit, SmpituneError } from '../../dist/index.js';
import {
  assertFails,
  both,
  codes,
  json,
  readJson,
  scratch,
  smpitune,
  withJson,
  WITHOUT_SIMGRID,
} from '../helpers/cli.js';
import { logSizes, PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../helpers/synthetic.js';

const QUIET = { report: false, validate: false, xml: true };
const CONFIG =
  '<config><prefix value="run"/><dirname value="stale"/><eager_threshold value="100"/><detached_threshold value="200"/><breakpoints_file value="limits"/></config>';
const limitsOf = ({ model }) => model.curves.roundTrip.segments.map(({ fromBytes }) => fromBytes);

function peanut(breakpoints, run) {
  const timings = Object.entries(runFiles({ prefix: 'exp', ...run })).map(([name, text]) => [`exp/${name}`, text]);
  const files = [...timings, ['breakpoints', breakpoints], ['info.yaml', 'site: x'], ['../escape', 'x']];
  return zipSync(Object.fromEntries(files.map(([name, text]) => [name, Buffer.from(text)])));
}

test('fits with no MPI installed, and labels the prediction', async (t) => {
  const run = writeFiles(scratch(t), runFiles());
  const { exitCode, stdout, stderr } = await smpitune(['fit', run, ...THRESHOLD_FLAGS], WITHOUT_SIMGRID);
  t.is(exitCode, 0, stderr);
  t.regex(stdout, /not checked in SimGrid: these errors are a formula's[^]*Round trip +fitted/);
  t.like(readJson(run, 'run_result.json').settings, {
    'smpi/wtime': '2.5e-8',
    'smpi/iprobe': '3e-7',
    'smpi/test': '2e-7',
  });
  t.regex(
    readFileSync(join(run, 'run_output.xml'), 'utf8'),
    /^<\?xml version="1.0"\?>\n<config id="General">\n( <prop id="smpi\/[\w-]+" value="[^"]+"\/>\n){13}<\/config>\n$/,
  );
  assertFails(t, await withJson(['validate', run], WITHOUT_SIMGRID), 2, 'no-simgrid', /smpirun was not found/);
});

test('says how to give thresholds that are nowhere', async (t) => {
  assertFails(
    t,
    await smpitune(['fit', writeFiles(scratch(t), runFiles())]),
    2,
    /--eager-threshold N and --detached-threshold N/,
  );
});

test('a missing Iprobe, Test or Wtime file leaves out its setting', async (t) => {
  for (const name of ['Iprobe', 'Test', 'Wtime']) {
    const run = writeFiles(scratch(t), runFiles());
    rmSync(join(run, `run_${name}.csv`));
    const result = await fit(run, PLAIN);
    t.is(Object.keys(result.settings).length, 12);
    t.false(`smpi/${name.toLowerCase()}` in result.settings);
    t.deepEqual(codes(result), ['missing-timings']);
    rmSync(join(run, 'run_PingPong.csv'));
    await t.throwsAsync(fit(run, PLAIN), { message: /run_PingPong\.csv is missing/ });
  }
});

test('a folder with only a PingPong file fits, and says what is assumed', async (t) => {
  const run = writeFiles(scratch(t), { 'run_PingPong.csv': runFiles()['run_PingPong.csv'] });
  const { uncalibrated, validation } = await fit(run, { ...PLAIN, report: true });
  t.regex(uncalibrated[0].message, /^Isend, Recv: not timed. Each call is assumed/);
  t.true(validation.summary[0].typical < 0.01);
});

test("a config that names another run's prefix is never used", async (t) => {
  const run = writeFiles(scratch(t), { ...runFiles(), ...runFiles({ prefix: 'other' }), 'old.xml': CONFIG });
  await t.throwsAsync(fit(run, { ...QUIET, prefix: 'other' }), { code: 'no-thresholds' });
  t.is((await fit(run, { ...QUIET, prefix: 'run' })).thresholds.asyncSmall, 100);
});

test('points to a run in a subfolder', async (t) => {
  const campaign = scratch(t);
  writeFiles(join(campaign, 'monday/calibration'), runFiles());
  for (const command of ['fit', 'validate'])
    assertFails(t, await smpitune([command, campaign]), 2, /monday\/calibration\//);
});

test('several rows of Wtime are ten calls each', async (t) => {
  const run = writeFiles(scratch(t), { ...runFiles(), 'run_Wtime.csv': 'MPI_Wtime,0,1,3e-7\nMPI_Wtime,0,2,3e-7\n' });
  t.is((await fit(run, PLAIN)).settings['smpi/wtime'], '3e-8');
});

test('several prefixes need a choice', async (t) => {
  const run = writeFiles(scratch(t), { ...runFiles(), ...runFiles({ prefix: 'other' }) });
  await t.throwsAsync(fit(run, PLAIN), { message: /several prefixes.*"other", "run"/ });
  t.is((await fit(run, { ...PLAIN, prefix: 'other' })).prefix, 'other');
});

test('flags win over a config, and its limits count only when it is named', async (t) => {
  const run = writeFiles(scratch(t), { ...runFiles(), 'old.xml': CONFIG, limits: 'Limit, Name\n50, Small\n' });
  const configFile = join(run, 'old.xml');
  t.like(await fit(run, QUIET), {
    thresholds: { asyncSmall: 100, sendIsDetached: 200 },
    model: { limits: 'automatic' },
  });
  t.deepEqual(limitsOf(await fit(run, { ...QUIET, configFile, detachedThreshold: 300 })), [0, 50, 100, 300]);
  t.is((await fit(run, { ...QUIET, configFile, autoBreakpoints: true })).model.limits, 'automatic');
});

test('an edited breakpoints file is used and kept', async (t) => {
  const run = writeFiles(scratch(t), runFiles());
  await fit(run, PLAIN);
  const edited = 'Limit, Name\n777, Mine\n';
  writeFileSync(join(run, 'run_breakpoints'), edited);
  t.deepEqual(limitsOf(await fit(run, PLAIN)), [0, 777, 8192, 65536]);
  t.is(readFileSync(join(run, 'run_breakpoints'), 'utf8'), edited);
});

test("replaces its own files, but not edited ones or somebody else's", async (t) => {
  const run = writeFiles(scratch(t), { ...runFiles(), 'run_output.xml': 'published' });
  await t.throwsAsync(fit(run, PLAIN), { message: /run_output\.xml was not written by smpitune/ });
  t.false(existsSync(join(run, 'run_result.json')));
  await fit(run, { ...PLAIN, force: true, report: true });
  await fit(run, { ...PLAIN, outliers: 0 });
  t.false(existsSync(join(run, 'run.html')), 'the report of the earlier fit is gone');
  appendFileSync(join(run, 'run_platform.xml'), '<!-- mine -->');
  await t.throwsAsync(fit(run, PLAIN), { message: /run_platform\.xml was edited/ });
});

test('a read-only run needs another folder', async (t) => {
  const run = writeFiles(join(scratch(t), 'run'), runFiles());
  chmodSync(run, 0o555);
  t.teardown(() => chmodSync(run, 0o755));
  assertFails(t, await withJson(['fit', run, ...THRESHOLD_FLAGS]), 2, 'bad-folder', /cannot be written/, /-o/);
  t.is((await fit(run, { ...PLAIN, outputDir: join(run, '../a/b') })).format, 1);
});

test('reads a peanut archive with its thresholds, and extracts nothing', async (t) => {
  const cwd = writeFiles(scratch(t), {
    'job.zip': peanut('trying 5\nFirst breakpoint:  8191\nSecond breakpoint: 65535\n'),
  });
  const result = await json(['fit', 'job.zip', '--no-validate'], { cwd });
  t.deepEqual(result.settings, (await fit(writeFiles(scratch(t), runFiles()), PLAIN)).settings);
  t.deepEqual(readdirSync(cwd), ['job-fit', 'job.zip']);
  t.false(readdirSync(join(cwd, 'job-fit')).some((name) => name.endsWith('.csv')));
});

test('an absent breakpoint takes the value of the other', async (t) => {
  const folder = writeFiles(scratch(t), {
    'job.zip': peanut(
      'First breakpoint:  no breakpoint found in the interval [1, 1000000]\nSecond breakpoint: 65480\n',
    ),
  });
  t.deepEqual((await fit(join(folder, 'job.zip'), { ...QUIET, outputDir: folder })).thresholds, both(65481));
});

test('refuses an archive that really unpacks past the limit, whatever it declares', async (t) => {
  const zip = Buffer.from(zipSync({ 'exp_PingPong.csv': Buffer.alloc(MAX_TIMINGS_BYTES + 1, '\n') }, { level: 1 }));
  const refuses = (message) => {
    const folder = writeFiles(scratch(t), { 'job.zip': zip });
    return t.throwsAsync(fit(join(folder, 'job.zip'), { ...PLAIN, outputDir: folder }), { message });
  };
  await refuses(/exp_PingPong\.csv \(unpacked\): is larger than the limit of 256 MiB/);
  zip.writeUInt32LE(100, zip.lastIndexOf('PK\x01\x02', -1, 'latin1') + 24);
  await refuses(/does not unpack to its declared size/);
});

test('no damage to an archive crashes the reader', async (t) => {
  const folder = scratch(t);
  const zip = peanut('', { sizes: logSizes(6), calls: 2 });
  const damage = fc.array(fc.tuple(fc.nat(zip.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(
    damage,
    fc.oneof(fc.constant(zip.length), fc.nat(zip.length)),
    async (changes, length) => {
      writeFileSync(
        join(folder, 'job.zip'),
        changes.reduce((bytes, [at, value]) => bytes.with(at, value), zip).subarray(0, length),
      );
      await fit(join(folder, 'job.zip'), { ...PLAIN, outputDir: folder }).catch((error) => {
        if (!(error instanceof SmpituneError)) throw error;
      });
    },
  );
  await t.notThrowsAsync(fc.assert(property, { seed: 6, numRuns: 400 }));
});

test('a result from a later release asks for an upgrade', async (t) => {
  const run = writeFiles(scratch(t), { 'x_result.json': '{"format": 2}' });
  assertFails(t, await smpitune(['validate', run]), 2, /later release/, /Upgrade/);
});
