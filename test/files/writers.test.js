// Two commands on one folder, and a command that is stopped while it reads.
import { existsSync, readdirSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { Reporter } from '../../dist/base/progress.js';
import { FolderLock } from '../../dist/files/lock.js';
import { RecordingFolder } from '../../dist/files/recording.js';
import { writeWhole } from '../../dist/files/write.js';
import { calibrate, fit, replay } from '../../dist/index.js';
import { copyOfFixture, RECORDING, ROOT, scratch, smpitune } from '../helpers/cli.js';
import { PLAIN } from '../helpers/synthetic.js';

const lockIn = (folder) =>
  join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('.smpitune-lock')),
  );

async function locked(t, folder, prefix = 'calibration') {
  const lock = new FolderLock(new Reporter());
  t.teardown(() => lock.release());
  await lock.take(folder, prefix, '-o');
  return lock;
}

test('while one command writes a run, no other resumes, replaces or fits it; another prefix is free', async (t) => {
  const dir = copyOfFixture(t, 'format-1-cut');
  await locked(t, dir);
  const busy = { code: 'folder-busy', message: new RegExp(`process ${process.pid}`) };
  for (const flag of ['resume', 'force']) await t.throwsAsync(calibrate({ dir, [flag]: true }), busy);
  await t.throwsAsync(fit(dir, PLAIN), busy);
  await t.notThrowsAsync(locked(t, dir, 'other'));
});

test('of writers that start at once, at most one gets the folder, which goes if nothing was written', async (t) => {
  const folder = join(scratch(t), 'new/run');
  const tries = await Promise.allSettled([1, 2, 3, 4].map(() => locked(t, folder)));
  const winners = tries.filter(({ status }) => status === 'fulfilled');
  t.true(winners.length <= 1);
  const other = join(scratch(t), 'new/run');
  (await locked(t, other)).release();
  t.false(existsSync(join(other, '..')));
});

test('a writer that was killed blocks nobody', async (t) => {
  const folder = scratch(t);
  const code = `const { FolderLock } = await import('${ROOT}dist/files/lock.js');
await new FolderLock().take('${folder}', 'calibration', '-o');
process.kill(process.pid, 'SIGKILL');`;
  await execa('node', ['--input-type=module', '-e', code], { reject: false });
  const left = lockIn(folder);
  await locked(t, folder);
  t.false(existsSync(left));
});

test("another host's writer counts while it touches its file, and one that was taken for dead writes no more", async (t) => {
  const folder = scratch(t);
  const first = await locked(t, folder);
  const path = lockIn(folder);
  rmSync(path);
  t.throws(() => writeWhole(new Map([[join(folder, 'file'), '']])), { code: 'folder-busy' });
  first.release();

  writeFileSync(path, 'elsewhere\n1\nanother kernel\n5\n');
  const timer = setInterval(() => utimesSync(path, new Date(), new Date()), 50);
  await t.throwsAsync(locked(t, folder), { message: /process 1 on elsewhere/ }).finally(() => clearInterval(timer));
  await t.notThrowsAsync(locked(t, folder));
});

test('a replay notices that its recording was replaced', (t) => {
  const folder = copyOfFixture(t, 'recording-1');
  const assertUnchanged = new RecordingFolder(folder).watch();
  t.notThrows(assertUnchanged);
  writeWhole(new Map([[join(folder, 'rank-0.calls'), 'other']]));
  t.throws(assertUnchanged, { code: 'folder-busy' });
});

test("a page that cannot be written is refused with its true cause, before the replay's inputs are read", async (t) => {
  const folder = scratch(t);
  symlinkSync('loop', join(folder, 'loop'));
  symlinkSync('nowhere', join(folder, 'dangling'));
  for (const [output, message] of [
    ['loop', /lead in a circle/],
    ['loop/page.html', /lead in a circle/],
    ['dangling/page.html', /link to something that does not exist/],
    ['missing/', /names a folder/],
  ])
    await t.throwsAsync(replay(RECORDING, 'no run', { output: join(folder, output) }), { message });
});

test('a signal stops a command that waits for its input', async (t) => {
  const pipe = join(scratch(t), 'table');
  await execa('mkfifo', [pipe]);
  const run = smpitune(['fit', pipe]);
  const writer = await open(pipe, 'w');
  t.teardown(() => writer.close());
  run.kill('SIGTERM');
  const { signal, isForcefullyTerminated } = await run;
  t.deepEqual([signal, isForcefullyTerminated], ['SIGTERM', false]);
});
