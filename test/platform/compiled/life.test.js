// Nothing that works is lost, and the advised commands run.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  truncateSync,
} from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { Reporter } from '../../../dist/base/progress.js';
import { buildFixedPart } from '../../../dist/check/simulator/compile.js';
import { fit, replay } from '../../../dist/index.js';
import { findProgram } from '../../../dist/mpi/process/find-command.js';
import { rack, setUp } from '../../helpers/apply.js';
import {
  assertFails,
  copyOfFixture,
  json,
  ONLY_XML,
  paste,
  probeDir,
  readJson,
  RECORDING,
  scratch,
  smpitune,
  withJson,
  withScripts,
  QUIET,
} from '../../helpers/cli.js';
import { assertClose, platformXml, simulateRoundTrips, smpirunArgs } from '../../helpers/simgrid.js';
import { oneWay, PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../../helpers/synthetic.js';
import { CAN_MAKE_HOSTS } from '../../helpers/two-hosts.js';

async function compiledRun(t) {
  const run = writeFiles(scratch(t), runFiles());
  await fit(run, { ...PLAIN, xml: false });
  return { run, library: join(run, 'run_platform.so') };
}

/** Options under which the CLI finds every program of this machine but c++. */
function withoutCompiler(t) {
  const folder = scratch(t);
  for (const name of readdirSync('/usr/bin'))
    if (name !== 'c++') symlinkSync(join('/usr/bin', name), join(folder, name));
  return { env: { PATH: folder } };
}

test('with no C++ compiler, fit keeps the library and replay uses it', async (t) => {
  const [{ run, library }, options] = [await compiledRun(t), withoutCompiler(t)];
  const before = readFileSync(library);
  const { stderr } = await smpitune(['fit', run, ...QUIET, ...THRESHOLD_FLAGS], options);
  t.regex(stderr, /c\+\+ was not found[^]*run_platform\.so is kept as it was/);
  t.true(readFileSync(library).equals(before));
  const replayed = await json(['replay', RECORDING, '--platform', library], options);
  t.is(replayed.simulatedSeconds, (await replay(RECORDING, undefined, { platform: library })).simulatedSeconds);
});

test('a library that does not load replaces none that does', async (t) => {
  const { run, library } = await compiledRun(t);
  const before = readFileSync(library);
  const options = withScripts(t, { 'c++': 'case $* in *"-o program"*) echo no library >program;; esac' });
  for (const flags of [QUIET, ['--no-report']]) {
    t.is((await json(['fit', run, ...flags, '--outliers', 0.2, ...THRESHOLD_FLAGS], options)).simulateOn, 'xml');
    t.true(readFileSync(library).equals(before));
  }
});

test('a file of the cache that was cut short is built again', async (t) => {
  const { run, library } = await compiledRun(t);
  const cache = probeDir(t);
  // The real compiler would take a quarter of a minute to give the same bytes.
  const built = join(writeFiles(scratch(t), { built: await buildFixedPart({}, new Reporter()) }), 'built');
  const { env } = withScripts(t, { 'c++': `case $* in *"-o program"*) cp '${built}' program;; esac` });
  const refit = () => smpitune(['fit', run, ...QUIET, ...THRESHOLD_FLAGS], { env: { ...env, XDG_CACHE_HOME: cache } });
  await refit();
  const [folder] = readdirSync(cache);
  for (const name of readdirSync(join(cache, folder)).filter((some) => /^(platform|survey)-/.test(some)))
    truncateSync(join(cache, folder, name), 5000);
  rmSync(library);
  await refit();
  assertClose(t, [5000], await simulateRoundTrips({ platform: { library } }, [5000]), [2 * oneWay(5000)], 0.01);
});

test('a run that calibrate --force replaces is kept until the new one is whole', async (t) => {
  const [run, stopped] = [scratch(t), join(scratch(t), 'stopped')];
  const args = ['calibrate', '-d', run, '-M', 2000, '-n', 1, '--quick', ...ONLY_XML, ...THRESHOLD_FLAGS];
  await json([...args, ...smpirunArgs(t)]);
  const timings = readFileSync(join(run, 'calibration_PingPong.csv'), 'utf8');
  const aside = join(run, '.smpitune-replaced-calibration');
  const breaking = withScripts(t, {
    smpirun: `[ -e '${aside}' -a ! -e '${stopped}' ] && exit 1; exec ${findProgram('smpirun')} "$@"`,
  });
  assertFails(
    t,
    await smpitune([...args, '--force', ...smpirunArgs(t)], breaking),
    1,
    /the one that it replaces is kept in/,
  );
  t.is(readFileSync(join(aside, 'calibration_PingPong.csv'), 'utf8'), timings);
  t.like(JSON.parse((await smpitune(['compare', '--json', aside, aside])).stdout), { differs: false });
  mkdirSync(stopped);
  await json(['calibrate', '--resume', '-d', run, ...ONLY_XML], breaking);
  t.false(existsSync(aside));
});

(CAN_MAKE_HOSTS ? test : test.skip)('a TMPDIR that allows no programs is done without', async (t) => {
  const [{ run }, TMPDIR] = [await compiledRun(t), realpathSync(scratch(t))];
  const prefix = ['unshare', '--mount', 'sh', '-c', 'mount -t tmpfs -o noexec none "$TMPDIR" && exec "$@"', 'sh'];
  const { validation } = await json(['validate', run], { prefix, env: { TMPDIR } });
  t.true(validation.platform === 'compiled' && validation.summary[0].typical < 0.01);
});

test('apply writes no text into a .so, and says what a topology.conf is', async (t) => {
  const { run, input } = await setUp(t, platformXml(rack()));
  assertFails(t, await withJson(['apply', run, input, '-o', join(run, 'x.so')]), 2, 'bad-option', /Add --compiled/);
  writeFiles(run, { switches: '# Ours\nswitchname=s0 Nodes=a[1-3]\n' });
  const refused = await withJson(['apply', run, join(run, 'switches'), '-o', join(run, 'x.xml')]);
  assertFails(t, refused, 2, 'bad-file', /Slurm's topology\.conf/);
});

test('the size of the platform decides neither the collectives nor what is simulated to check them', async (t) => {
  const [run, log] = [copyOfFixture(t, 'format-1-hosts'), join(scratch(t), 'log')];
  const options = withScripts(t, {
    smpirun: `grep -aos 'radical="[0-9-]*"' platform.* >>'${log}'; exec ${findProgram('smpirun')} "$@"`,
  });
  const large = await json(['fit', run, '--nodes', 100_000, '--no-report', '--xml'], options);
  t.true(Math.max(...readFileSync(log, 'utf8').match(/\d+/g).map(Number)) < 1000);
  t.regex(readFileSync(join(run, 'calibration_platform.xml'), 'utf8'), /-99999"/);
  t.deepEqual(large.settings, (await json(['fit', run, ...ONLY_XML])).settings);
});

test('the advised fit runs from any folder, and gives the same result', async (t) => {
  const [cwd, elsewhere] = [scratch(t), scratch(t)];
  cpSync(copyOfFixture(t, 'format-1-patterns'), join(cwd, "Bo's run"), { recursive: true });
  await fit(writeFiles(join(cwd, 'within'), runFiles({ time: (size) => oneWay(size) / 9 })), PLAIN);
  const flags = [
    '--eager-threshold',
    300,
    '--detached-threshold',
    3000,
    '--same-host',
    'within',
    '--bandwidth',
    '9GBps',
    '--nodes',
    5,
  ];
  const first = await json(['fit', "Bo's run", '-o', 'out', '--xml', ...flags, ...QUIET], { cwd });
  const adviceIn = async () => (await smpitune(['replay', RECORDING, join(cwd, 'out')], { cwd: elsewhere })).stderr;
  await paste(`${/To write it, run: (.*)/.exec(await adviceIn())[1]} --no-validate`, { cwd: elsewhere });
  const { thresholds, sameHost, route, platform, fitted } = first;
  t.like(readJson(cwd, 'out/calibration_result.json'), {
    thresholds,
    sameHost,
    route,
    platform,
    fitted,
    simulateOn: 'compiled',
  });

  for (const name of ["Bo's run", 'out/calibration_platform.so']) rmSync(join(cwd, name), { recursive: true });
  t.regex(await adviceIn(), /built in memory\. Its timings are not here/);
});
