// The package, installed outside the checkout as a user would. Its MPI is SimGrid, so that this can run beside other tests.
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { both, readJson, RECORDING, ROOT, scratch } from '../helpers/cli.js';
import { cluster, platformXml } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const PLATFORM = platformXml(cluster(), { 'smpi/async-small-thresh': 4041, 'smpi/send-is-detached-thresh': 4041 });
const LAUNCHER_ARGS = ['-np', '2', '-platform', 'platform.xml'];
const SIMULATED = ['--launcher', 'smpirun', '--', ...LAUNCHER_ARGS];

const USE = `import { findBreakpoints, type ProgressEvent, type Thresholds } from 'smpitune';
const events: ProgressEvent[] = [];
const thresholds: Thresholds = (await findBreakpoints({ launcher: 'smpirun', launcherArgs: ${JSON.stringify(LAUNCHER_ARGS)}, onProgress: (event) => events.push(event) })).thresholds;
// @ts-expect-error: a threshold is a number or null
const wrong: string = thresholds.asyncSmall;
if (thresholds.asyncSmall !== 4041 || events.length === 0) throw new Error(wrong);
`;

/** A copy of the working tree, because packing builds and would pull dist from under the other tests. */
async function copyOfCheckout(t) {
  const copy = scratch(t);
  const { stdout } = await execa('git', ['ls-files', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
    lines: true,
  });
  for (const name of stdout.filter((path) => existsSync(join(ROOT, path)))) cpSync(join(ROOT, name), join(copy, name));
  return copy;
}

/** Installs the package, and uses a command and the library from a folder that cannot be written. */
async function installAndUse(t, spec) {
  const home = writeFiles(scratch(t), { 'package.json': '{"type": "module"}', 'use.ts': USE });
  await execa('npm', ['install', '--prefer-offline', '--no-audit', spec], { cwd: home });
  await execa(
    join(ROOT, 'node_modules/.bin/tsc'),
    ['--strict', '--module', 'nodenext', '--target', 'es2022', 'use.ts'],
    { cwd: home },
  );
  t.true(existsSync(join(home, 'node_modules/smpitune/docs/result.schema.json')));

  // Root ignores permissions, so for root the folder is mounted read-only, in a namespace of the command's own.
  await execa('chmod', ['-R', 'a-w', home]);
  t.teardown(() => execa('chmod', ['-R', 'u+w', home]));
  const readOnly =
    process.getuid() === 0 ? ['unshare', '-m', 'sh', '-c', 'mount --bind -o ro "$0" "$0" && exec "$@"', home] : ['env'];
  const cwd = writeFiles(scratch(t), { 'platform.xml': PLATFORM });
  const run = (...command) =>
    execa(readOnly[0], [...readOnly.slice(1), ...command], {
      cwd,
      all: true,
    });
  const bin = (name) => join(home, 'node_modules/.bin', name);

  t.deepEqual(JSON.parse((await run(bin('find-breakpoints'), '--json', ...SIMULATED)).stdout).thresholds, both(4041));
  t.is((await run('node', join(home, 'use.js'))).all, '', 'the library prints nothing');
  return { cwd, run, bin };
}

test("from npm pack's tarball", async (t) => {
  const copy = await copyOfCheckout(t);
  cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true });
  // It is built already, and npm would build it again even with --ignore-scripts.
  writeFiles(copy, { 'scripts/build.js': '' });
  const { stdout } = await execa('npm', ['pack', '--silent'], { cwd: copy });
  const { cwd, run, bin } = await installAndUse(t, join(copy, stdout.split('\n').at(-1)));
  await run(bin('calibrate'), '--auto-breakpoints', '--quick', '-n', '1', '-M', '1e5', '-d', 'run', ...SIMULATED);
  t.deepEqual(readJson(cwd, 'run/calibration_result.json').thresholds, both(4041));
  t.regex((await run(bin('smpitune'), 'replay', RECORDING, 'run')).stdout, /^Real /);
  t.deepEqual(...[join(bin('..'), 'smpitune'), ROOT].map((root) => readdirSync(join(root, 'native/record'))));
});

test('from a git URL', async (t) => {
  const copy = await copyOfCheckout(t);
  const git = (...args) =>
    execa('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.org', ...args], { cwd: copy });
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'Copy');

  const prefix = writeFiles(scratch(t), { 'platform.xml': PLATFORM });
  const install = (...flags) =>
    execa(
      'npm',
      ['install', '--global', '--prefix', prefix, '--prefer-offline', '--no-audit', ...flags, `git+file://${copy}`],
      {
        cwd: prefix,
      },
    );
  const clone = writeFiles(join(prefix, 'git-clone1'), {});
  const withoutFlag = execa('node', [join(copy, 'scripts/build.js')], {
    cwd: clone,
    env: { npm_config_global: 'true' },
  });
  await t.throwsAsync(withoutFlag, { message: /only with --install-links/ });
  await install('--install-links');
  t.regex(
    (await execa(join(prefix, 'bin/find-breakpoints'), SIMULATED, { cwd: prefix })).stdout,
    /async-small-thresh +4041/,
  );
});

test('the lock file names no registry', (t) => {
  t.notRegex(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'), /"resolved"/);
});
