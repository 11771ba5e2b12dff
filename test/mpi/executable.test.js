import { existsSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ava from 'ava';
import { execa } from 'execa';
import { advisedIn, both, buildProgram, copyOfFixture, readJson, ROOT, scratch, useOwnCache } from '../helpers/cli.js';
import { SHARED } from '../helpers/open-mpi.js';
import { cluster, platformXml } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';
import { CAN_MAKE_HOSTS } from '../helpers/two-hosts.js';

useOwnCache();

/** Hiding takes mounts, and so root. */
const test = CAN_MAKE_HOSTS ? ava : ava.skip;

const HIDE = 'mount -t tmpfs none "$1" && mount --bind /dev/null "$2" && shift 2 && ! node -v 2>/dev/null && exec "$@"';

test('every command works from the one file, with Node.js and the checkout hidden', async (t) => {
  const cwd = writeFiles(scratch(t), { 'mine.xml': platformXml(cluster('bw="10GBps" lat="0.2us"')) });
  await execa(join(ROOT, 'scripts/build-executable'), ['smpitune'], { cwd });
  for (const name of ['find-breakpoints', 'calibrate']) symlinkSync('smpitune', join(cwd, name));
  const program = await buildProgram(cwd, 'mpicc.openmpi', 'behave.c', '-pthread');
  const run = async (line, status = 0) => {
    const hidden = ['--mount', 'sh', '-c', HIDE, 'sh', ROOT, realpathSync(process.execPath)];
    const { exitCode, stdout, stderr } = await execa('unshare', [...hidden, 'sh', '-c', line], { cwd, reject: false });
    t.is(exitCode, status, `${line}\n${stderr}`);
    return stdout;
  };

  t.is(await run('./smpitune --version'), readJson(ROOT, 'package.json').version);
  t.deepEqual(JSON.parse(await run('./find-breakpoints --json -- -np 2')).thresholds, both(SHARED));
  const calibrated = await run('./calibrate --quick --budget 1 -d run');
  t.regex(calibrated, /In SimGrid [\d.]+, the compiled platform/);
  const { record, replay } = advisedIn(calibrated);
  t.regex(await run(record.replace('./program', `${program} calls 100`)), /^seconds /);
  t.regex(await run(replay), /^Real .*, simulated /);
  t.true(existsSync(join(cwd, 'run/calibration.html')));
  t.regex(await run('./smpitune probe 1 1MiB'), /eager\n.*blocking/);
  t.regex(await run('./smpitune fit run -o again --no-validate'), /Simulate/);
  t.regex(await run('./smpitune validate again'), /the compiled platform/);
  t.regex(await run(`./smpitune compare run ${copyOfFixture(t, 'format-1')}`, 3), /DIFFERENT/);
  t.is(await run('./smpitune fit nowhere', 2), '');
  t.regex(await run('./smpitune apply run mine.xml -o new.xml'), /Wrote new.xml[^]*Checked/);
  t.regex(await run('./smpitune export run --format cfg'), /^--cfg=smpi\/os:/);
  t.regex(await run('./smpitune export run --format cpp --noise'), /extern "C" void load_platform/);
  t.regex(await run('./smpitune speed'), /host-speed/);

  const versions = [...readFileSync(join(cwd, 'smpitune'), 'latin1').matchAll(/\0GLIBC_2\.(\d+)/g)];
  t.true(versions.length > 0 && versions.every(([, minor]) => minor <= 28));
});
