// Programs that run with the command that we print, in which SimGrid times their computing.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';

import { exportRun, fit, speed } from '../../../dist/index.js';
import { formatPlatform, hostsFor } from '../../../dist/platform/xml/write.js';
import { localProcessor } from '../../../dist/check/simulator/this-machine.js';
import {
  advisedIn,
  buildProgram,
  editedFixture,
  json,
  paste,
  readJson,
  scratch,
  smpitune,
  useOwnCache,
  WITHOUT_SIMGRID,
} from '../../helpers/cli.js';
import { assertClose, simulatePatterns } from '../../helpers/simgrid.js';
import { oneWay, PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../../helpers/synthetic.js';

useOwnCache();

const THRESHOLD = 'smpi/cpu-threshold';

test('a ping-pong, polls and a message to oneself cost what was measured', async (t) => {
  const time = (size) => oneWay(size) / 20;
  const cwd = writeFiles(scratch(t), runFiles({ time }));
  const { stdout } = await smpitune(['fit', '.', '--no-report', ...THRESHOLD_FLAGS], { cwd });
  const [pingPong, polling] = readJson(cwd, 'run_result.json').validation.programs;
  t.like([pingPong, polling], [{ group: 'pingPong' }, { group: 'polling' }]);
  t.true(pingPong.typical < 0.05 && polling.typical < 0.05, stdout);

  const command = advisedIn(stdout).simulate.replace(' ./program', ' ');
  const program = await buildProgram(cwd, 'smpicc', 'loops.c');
  // With no time for computing, only the calls are left.
  const step = async (args) =>
    Number(
      /seconds (\S+)/.exec((await paste(`${command} --cfg=smpi/host-speed:1f ${program} ${args}`, { cwd })).stdout)[1],
    );
  assertClose(t, ['poll'], [await step('polling 0 2000')], [3e-7], 0.02);
  assertClose(t, ['self'], [await step('self 4000000 10')], [4e6 / 1e10], 0.1);
});

test('the ranks of one host do not contend, and their loopback follows the timed message to oneself', async (t) => {
  const Self = [2048, 131_072, 2 ** 20].map((size) => `MPI_Self,${size},1,${size / 4e9}\n`).join('');
  const run = writeFiles(scratch(t), { ...runFiles({ overhead: 0.01 }), 'run_Self.csv': Self });
  const { route, settings, platform, validation } = await fit(run, { ...PLAIN, cores: 16, validate: true });
  t.deepEqual(
    validation.programs.map(({ group }) => group),
    ['pingPong', 'polling', 'self'],
  );
  const text = formatPlatform(route, settings, platform);
  const { Self: alone } = await simulatePatterns(text, ['Self'], [2 ** 20]);
  const { WholeHalo: together } = await simulatePatterns(text, ['WholeHalo'], [2 ** 20], {
    hosts: hostsFor([16]),
    scale: 16,
  });
  // A halo receives two messages, one after the other.
  assertClose(t, ['alone', 'together'], [...alone, ...together], [2 ** 20 / 4e9, 2 ** 21 / 4e9], 0.05);
});

test("smpi/cpu-threshold follows this machine's timer, and is safe without a compiler", async (t) => {
  const [run, cache] = [writeFiles(scratch(t), runFiles()), scratch(t)];
  const env = { XDG_CACHE_HOME: cache };
  const fitted = async (more) =>
    (
      await json(['fit', run, '--no-report', '--no-validate', '--xml', ...THRESHOLD_FLAGS], {
        env: { ...env, ...more },
      })
    ).settings[THRESHOLD];
  t.is(await fitted(WITHOUT_SIMGRID.env), '8e-6');

  const { timerFloorSeconds, thresholdFlag, flag } = await json(['speed'], { env });
  t.is(thresholdFlag, `--cfg=${THRESHOLD}:${await fitted()}`);
  t.true(timerFloorSeconds > 0 && Number(await fitted()) > 3.5 * timerFloorSeconds);
  t.regex(flag, /^--cfg=smpi\/host-speed:[\d.]+Gf$/);

  const own = join(cache, readdirSync(cache)[0]);
  writeFileSync(
    join(
      own,
      readdirSync(own).find((name) => name.startsWith('timer')),
    ),
    '7e-6',
  );
  for (const format of ['cfg', 'cpp'])
    t.regex((await smpitune(['export', run, '--format', format], { env })).stdout, /cpu-threshold\W+2\.8e-5/);
  t.regex(
    (await smpitune(['speed', '--threshold'], { env })).stdout,
    /^--cfg=smpi\/host-speed:\S+ --cfg=smpi\/cpu-threshold:\S+$/,
  );
  t.true(THRESHOLD in (await exportRun(run, { format: 'xml' })).settings && (await speed()).flopsPerSecond > 0);
});

test("a processor without a name is not this machine's", async (t) => {
  const hostSpeed = async (processor) => {
    const run = editedFixture(t, 'format-1-patterns', { processor });
    writeFiles(run, { 'calibration_Compute.csv': 'MPI_Compute,4000000,1,4\n' });
    return (await fit(run, { report: false, validate: false })).settings['smpi/host-speed'];
  };
  t.not(await hostSpeed(''), '0.001Gf');
  t.is((await hostSpeed(localProcessor())) === '0.001Gf', localProcessor() !== '');
});
