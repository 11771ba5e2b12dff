// Runs the linters and the tests, side by side wherever no clock decides, and ends with one total.
// Usage: node scripts/run-tests.js [--quick | FILE... [-m TITLE]...]
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { execa } from 'execa';
import pMap from 'p-map';
import { NODE_FLAGS } from '../test/helpers/node.js';

const NEEDS_NOTHING = /^test\/(\w+\.test\.js|files|fit|measure|check\/compare)/;
/** These measure a real MPI, so each runs alone. */
const TIMED = /^test\/mpi\/(calibrate|conda|isend|known-answers|netpipe|two-hosts)\./;
/** Even work of the lowest priority disturbs these: ranks yield their core to it, or a check refuses its noise. */
const LAST = /^test\/mpi\/(nightly|slow-cluster)\./;
/** These mostly wait for a launcher, and must get a core as soon as they want one. */
const WAITING = /^test\/mpi\/(failures|launchers|library|resume|slurm|speed|whole-hosts)\./;
/** These only compute, so they pass however little of a core they get. */
const PATIENT =
  /^test\/(\w+\.test\.js|fit|measure|files\/(logs|runs|benchmarks)|tasks\/(logs|releases)|platform\/compiled\/(right-data|rules|schedules|transport|defaults))/;

/** Without these, each launch of Open MPI looks for cards that a test machine lacks, and each abort waits. */
const env = {
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: '^openib,ofi,uct',
  OMPI_MCA_osc: '^ucx',
  OMPI_MCA_odls_base_sigkill_timeout: '0',
};

/** Node.js parses these certificates at each start, which takes longer than all the rest of it. Only npm needs them. */
const withoutCertificates = { NODE_EXTRA_CA_CERTS: undefined };

const options = { quick: { type: 'boolean' }, match: { type: 'string', short: 'm', multiple: true, default: [] } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const all = readdirSync('test', { recursive: true }).flatMap((name) =>
  name.endsWith('.test.js') ? `test/${name}` : [],
);
const files = positionals.length > 0 ? positionals : all.filter((path) => !values.quick || NEEDS_NOTHING.test(path));
const linters = [
  ['npm', 'run', '--silent', 'lint'],
  ...(values.quick
    ? []
    : [
        ['make', '--silent', '-C', 'native', 'check'],
        ['scripts/format-native', '--check'],
      ]),
];
const totals = { passed: 0, failed: 0 };
const [failures, skipped] = [[], []];

/** Linux may share the cores out among sessions first, so its session gets that priority too. */
const yielding = (nice) => [
  'setsid',
  '--wait',
  'nice',
  '-n',
  nice,
  'sh',
  '-c',
  `echo ${nice} 2>/dev/null >/proc/self/autogroup; exec "$@"`,
  'sh',
];

async function run(job, nice) {
  const isTest = typeof job === 'string';
  const words = isTest
    ? [
        'node',
        ...NODE_FLAGS,
        'node_modules/ava/entrypoints/cli.mjs',
        job,
        ...values.match.map((title) => `--match=${title}`),
      ]
    : job;
  const [file, ...args] = [...(nice ? yielding(nice) : []), ...words].map(String);
  const name = isTest ? job : job.join(' ');
  const own = { ...env, ...(!name.startsWith('test/package/') && withoutCertificates) };
  const {
    all: output,
    failed,
    durationMs,
  } = await execa(file, args, { env: own, all: true, reject: false, stdin: 'ignore' });
  totals.passed += output.match(/^ +✔ /gm)?.length ?? 0;
  totals.failed += output.match(/^ +✘ \[fail\]/gm)?.length ?? Number(failed);
  skipped.push(...(output.match(/(?<=^ +- \[skip\] ).*/gm) ?? []).map((title) => `${name}: ${title}`));
  const [list, ...causes] = output.split(/\n +─\n/);
  console.log(`${name} (${Math.round(durationMs / 1000)} s)\n${list}\n`);
  if (failed) failures.push(`${name}\n${causes.join('\n') || output}`);
}

const lane = (jobs, concurrency, nice) => pMap(jobs, (job) => run(job, nice), { concurrency });
const [timed, waiting, patient, last] = [TIMED, WAITING, PATIENT, LAST].map((kind) =>
  files.filter((path) => kind.test(path)),
);
// Starting the longest first leaves no core idle at the end.
const weightOf = (path) => statSync(path).size * (/package|scale|executable/.test(path) ? 10 : 1);
const others = files
  .filter((path) => ![...timed, ...waiting, ...patient, ...last].includes(path))
  .sort((a, b) => weightOf(b) - weightOf(a));

// Or else the first tests would each compile the same programs.
if (!values.quick) {
  env.SMPITUNE_TEST_BUILDS = mkdtempSync(join(tmpdir(), 'smpitune-builds-'));
  process.on('exit', () => rmSync(env.SMPITUNE_TEST_BUILDS, { recursive: true, force: true }));
  await run(['node', 'test/helpers/warm-up.js']);
}
await Promise.all([
  lane([...(positionals.length > 0 ? [] : linters), ...patient], values.quick ? 2 : 1, 19),
  Promise.all([lane(waiting, 1), lane(others, 2, 5)]).then(() => lane(timed, 1)),
]);
await lane(last, 1);

for (const title of skipped) console.log(`Skipped: ${title}`);
// The causes come last, because a long log is often cut to its end.
for (const failure of failures) console.log(`Failed: ${failure}`);
console.log(
  `${totals.passed} passed, ${totals.failed} failed, ${skipped.length} skipped, in ${Math.round(process.uptime())} s`,
);
process.exitCode = failures.length > 0 ? 1 : 0;
