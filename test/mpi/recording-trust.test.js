import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { replay } from '../../dist/index.js';
import {
  assertFails,
  buildProgram,
  copyOfFixture,
  editFile,
  json,
  readJson,
  RECORDING,
  scratch,
  smpitune,
  waitFor,
  withJson,
} from '../helpers/cli.js';
import { writeFiles } from '../helpers/synthetic.js';

test('ranks on one processor are named by record and by replay, and the platform is not blamed', async (t) => {
  const cwd = scratch(t);
  const program = [await buildProgram(cwd, 'mpicc.mpich', 'bisect.c'), 'late', 100];
  const recorded = await json(
    ['record', '-o', 'recording', '--launcher', 'mpirun.mpich', '--', '-np', 2, '--', ...program],
    { cwd, prefix: ['taskset', '-c', '0'] },
  );
  t.like(recorded.warnings, [{ code: 'shared-processor' }]);
  const { stdout } = await smpitune(['replay', 'recording', copyOfFixture(t, 'format-1-compiled')], { cwd });
  t.regex(stdout, /says nothing of the platform: the recorded ranks shared a processor/);
  t.notRegex(stdout, /likely cause|Calibrate/);
});

test('a second record into a folder is refused while the first goes on', async (t) => {
  const cwd = scratch(t);
  const program = await buildProgram(cwd, 'mpicc.mpich', 'bisect.c');
  const record = (script) =>
    withJson(['record', '-o', 'recording', '--launcher', 'mpirun.mpich', '--', '-np', 2, '--', 'sh', '-c', script], {
      cwd,
    });
  const first = record(`touch started; until [ -e go ]; do sleep 0.1; done; exec ${program} late 1`);
  t.true(await waitFor(() => existsSync(join(cwd, 'started'))));
  assertFails(t, await record(`${program} late 2`), 2, 'folder-busy');
  writeFiles(cwd, { go: '' });
  t.is((await first).exitCode, 0);
  t.deepEqual(readdirSync(join(cwd, 'recording')).sort(), ['rank-0.calls', 'rank-1.calls', 'recording.json']);
});

test("an edit counts though the run's checksums are lost, and the trace has our facts where Perfetto reads them", async (t) => {
  const run = copyOfFixture(t, 'format-1-collectives');
  const trace = join(run, 'trace.json');
  rmSync(join(run, 'calibration_checksums.json'));
  t.is((await replay(RECORDING, run, { trace })).uneditedSeconds, null);
  t.is(readJson(trace).metadata.replayedOn, run);
  editFile(join(run, 'calibration_platform.xml'), (xml) => xml.replace(/lat="[^"]*"/g, 'lat="50ms"'));
  const { uneditedSeconds, simulatedSeconds } = await replay(RECORDING, run);
  t.true(simulatedSeconds > 2 * uneditedSeconds && uneditedSeconds > 0);
});
