// Runs the checks and most tests side by side, then the tests of a real MPI one at a time, and ends with one total.
// Usage: node scripts/run-tests.js [--quick]
import { readdirSync, statSync } from 'node:fs';
import { execa } from 'execa';
import pMap from 'p-map';

const NEEDS_NOTHING = /^test\/(\w+\.test\.js|compare|files|fit|measure|search)/;
const REAL_MPI = /^test\/mpi\//;

/** Without these, each launch of Open MPI looks for cards that a test machine lacks, and each abort waits. */
const env = {
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: '^openib,ofi,uct',
  OMPI_MCA_osc: '^ucx',
  OMPI_MCA_odls_base_sigkill_timeout: '0',
};

const isQuick = process.argv.includes('--quick');
const files = readdirSync('test', { recursive: true })
  .map((name) => `test/${name}`)
  .filter((path) => path.endsWith('.test.js') && (!isQuick || NEEDS_NOTHING.test(path)));
const totals = { passed: 0, failed: 0, skipped: 0 };
const failures = [];

async function run(command) {
  const { all, failed, durationMs } = await execa(command, {
    env,
    shell: true,
    all: true,
    reject: false,
    stdin: 'ignore',
    preferLocal: true,
  });
  const counts = Object.keys(totals).map((kind) =>
    Number(new RegExp(`^ +(\\d+) tests? ${kind}$`, 'm').exec(all)?.[1] ?? 0),
  );
  // Where a test fails, ava prints no count of the others.
  totals.passed += counts[0] || (all.match(/^ +✔ /gm)?.length ?? 0);
  totals.failed += counts[1] || Number(failed);
  totals.skipped += counts[2];
  if (failed) failures.push(command);
  console.log(`${command} (${Math.round(durationMs / 1000)} s)\n${failed ? all : all.replace(/\n +─[^]*/, '')}\n`);
}

const tests = (paths) => paths.map((path) => `ava ${path}`);
// The simulations take longest, and starting them first leaves no core idle at the end.
const weightOf = (path) => statSync(path).size * (/simgrid|package/.test(path) ? 10 : 1);
const others = files.filter((path) => !REAL_MPI.test(path)).sort((a, b) => weightOf(b) - weightOf(a));
const checks = ['npm run --silent lint', ...(isQuick ? [] : ['make --silent -C native check'])];
await pMap([...checks, ...tests(others)], run, { concurrency: 3 });
await pMap(tests(files.filter((path) => REAL_MPI.test(path))), run, { concurrency: 1 });

for (const command of failures) console.log(`Failed: ${command}`);
console.log(
  `${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped, in ${Math.round(process.uptime())} s`,
);
process.exitCode = failures.length > 0 ? 1 : 0;
