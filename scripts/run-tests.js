// Runs the tests in SimGrid side by side, then those of a real MPI one at a time, and ends with one total.
// Usage: node scripts/run-tests.js [--quick]
import { readdirSync, statSync } from 'node:fs';
import { execa } from 'execa';
import pMap from 'p-map';

const NEEDS_NOTHING = /^test\/(\w+\.test\.js|compare|files|fit|measure|search)/;
const REAL_MPI = /^test\/mpi\//;
/** These only compute in SimGrid, so they pass however little of a core they get. */
const PATIENT = /^test\/simgrid\/(right-data|collectives)/;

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

/** Linux may share the cores out among sessions first, so its session gets the lowest priority too. */
const yielding = (command) => `setsid --wait nice -n 19 sh -c 'echo 19 2>/dev/null >/proc/self/autogroup; ${command}'`;

async function run(command, line = command) {
  const { all, failed, durationMs } = await execa(line, {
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
// Starting the longest first leaves no core idle at the end.
const weightOf = (path) => statSync(path).size * (path.includes('package') ? 10 : 1);
const [simple, patient, real] = [NEEDS_NOTHING, PATIENT, REAL_MPI].map((kind) =>
  files.filter((path) => kind.test(path)),
);
const others = files.filter((path) => ![...simple, ...patient, ...real].includes(path));
const checks = [
  'npm run --silent lint',
  ...(isQuick ? [] : ['make --silent -C native check']),
  ...tests([...patient, ...simple]),
];

await pMap(tests(others.sort((a, b) => weightOf(b) - weightOf(a))), (command) => run(command), { concurrency: 3 });
// A test of a real MPI mostly waits. What has no clock to keep gets the cores then, and only then.
await Promise.all([
  pMap(tests(real), (command) => run(command), { concurrency: 1 }),
  pMap(checks, (command) => run(command, isQuick ? command : yielding(command)), { concurrency: isQuick ? 3 : 1 }),
]);

for (const command of failures) console.log(`Failed: ${command}`);
console.log(
  `${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped, in ${Math.round(process.uptime())} s`,
);
process.exitCode = failures.length > 0 ? 1 : 0;
