// The thresholds of real Open MPI, MPICH and SimGrid on one host.
import test from 'ava';
import { both, codes, json, smpitune } from '../helpers/cli.js';
import { smpirunArgs } from '../helpers/simgrid.js';
import { busyLoops } from '../helpers/two-hosts.js';

const STABLE = { asyncSmall: null, sendIsDetached: null };
const mpich = (...args) => ['--launcher', 'mpirun.mpich', '--', '-np', 2, ...args];
const simgrid = (t, eager, detached) => [
  ...smpirunArgs(t),
  `--cfg=smpi/async-small-thresh:${eager}`,
  `--cfg=smpi/send-is-detached-thresh:${detached}`,
];

const finds = test.macro(async (t, args, thresholds, options) => {
  t.like(await json(['find-breakpoints', ...args], options), { format: 1, thresholds, search: { unstable: STABLE } });
});

test('Open MPI, shared memory', finds, [], both(4041));
for (const limit of [1024, 12_345, 32_768]) {
  test(
    `Open MPI with an eager limit of ${limit}`,
    finds,
    ['--', '-np', 2, '--mca', 'btl_vader_eager_limit', limit],
    both(limit - 55),
  );
}
test('Open MPI, one launch a batch', finds, ['--relaunch'], both(4041));
test('Open MPI, both ranks on one core', finds, ['--', '-np', 2, '--bind-to', 'none'], both(4041), {
  prefix: ['taskset', '-c', '0'],
});
test('Open MPI, searching below its switch', finds, ['-M', 4040], both(null));
test('Open MPI, searching just up to its switch', finds, ['-M', 4041], both(4041));

test('Open MPI, beside two busy loops', async (t) => {
  t.teardown(busyLoops());
  await finds.exec(t, [], both(4041));
});

test('MPICH, shared memory', finds, mpich(), both(8256));
for (const limit of [1000, 5000, 70_001]) {
  test(`MPICH with a rendezvous from ${limit}`, finds, mpich('-genv', 'UCX_RNDV_THRESH', limit), both(limit));
}

test('MPICH with no rendezvous is unstable, and never blocks', async (t) => {
  const result = await json(['find-breakpoints', ...mpich('-genv', 'UCX_RNDV_THRESH', 'inf')]);
  t.is(result.thresholds.sendIsDetached, null);
  t.true(result.thresholds.asyncSmall > 250_000 && result.thresholds.asyncSmall < 1_000_000);
  t.deepEqual(codes(result).sort(), ['lower-bound', 'same-host', 'unstable-threshold']);
});

for (const [eager, detached] of [
  [0, 0],
  [0, 65_536],
  [1, 2],
  [1000, 1000],
  [4097, 320_000],
  [3_000_001, 9_999_999],
]) {
  test(`SimGrid with ${eager} and ${detached}`, (t) =>
    finds.exec(t, simgrid(t, eager, detached), { asyncSmall: eager, sendIsDetached: detached }));
}

test('SimGrid with no switch in range gives a lower bound', async (t) => {
  const { stdout, stderr } = await smpitune(['find-breakpoints', '--format', 'cfg', ...simgrid(t, 500, 1e9)]);
  t.is(stdout, '--cfg=smpi/async-small-thresh:500 --cfg=smpi/send-is-detached-thresh:16777217');
  t.regex(stderr, /only a lower bound/);
});

test('prints the thresholds, the ranges, the hosts, the MPI and the lines to paste', async (t) => {
  const { stdout, stderr } = await smpitune(['find-breakpoints']);
  for (const line of [
    /^eager +0 to 4040 B/m,
    /^detached +no size/m,
    /^blocking +4041 B and up/m,
    /^Hosts +\S+, \S+/m,
    /^MPI +Open MPI v\d/m,
  ])
    t.regex(stdout, line);
  t.true(stdout.endsWith('<prop id="smpi/send-is-detached-thresh" value="4041"/>'));
  t.regex(stderr, /Both ranks run on the same host/);
  t.is(stderr.match(/Running as root/g)?.length, process.getuid() === 0 ? 1 : undefined);
});

test('the legacy format gives the last size with each behaviour', async (t) => {
  const output = async (format, ...pair) =>
    (await smpitune(['find-breakpoints', '-M', '1e6', '--format', format, ...simgrid(t, ...pair)])).stdout;
  t.is(await output('legacy', 4041, 65_481), 'First breakpoint:  4040\nSecond breakpoint: 65480');
  t.is(
    await output('legacy', 0, 65_481),
    'First breakpoint:  no breakpoint found in the interval [1, 1000000]\nSecond breakpoint: 65480',
  );
  t.regex(
    await output('xml', 5, 9),
    /^<config id="General">\n <prop id="smpi\/async-small-thresh" value="5"\/>\n.*\n<\/config>$/,
  );
});

test('probe classifies given sizes', async (t) => {
  const { stdout } = await smpitune(['probe', 999, 1000, '4KiB', 5000, ...simgrid(t, 1000, 5000)]);
  t.is(stdout, '999   eager\n1000  detached\n4096  detached\n5000  blocking');
});
