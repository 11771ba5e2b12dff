// The thresholds that SimGrid is given come back.
import test from 'ava';
import { json, smpitune } from '../helpers/cli.js';
import { smpirunArgs } from '../helpers/simgrid.js';

const simgrid = (t, eager, detached) => [
  ...smpirunArgs(t),
  `--cfg=smpi/async-small-thresh:${eager}`,
  `--cfg=smpi/send-is-detached-thresh:${detached}`,
];

for (const [eager, detached] of [
  [0, 0],
  [0, 65_536],
  [1, 2],
  [1000, 1000],
  [4097, 320_000],
  [3_000_001, 9_999_999],
]) {
  test(`SimGrid with ${eager} and ${detached}`, async (t) => {
    t.like(await json(['find-breakpoints', ...simgrid(t, eager, detached)]), {
      thresholds: { asyncSmall: eager, sendIsDetached: detached },
    });
  });
}

test('SimGrid with no switch in range gives a lower bound', async (t) => {
  const { stdout, stderr } = await smpitune(['find-breakpoints', '--format', 'cfg', ...simgrid(t, 500, 1e9)]);
  t.is(stdout, '--cfg=smpi/async-small-thresh:500 --cfg=smpi/send-is-detached-thresh:16777217');
  t.regex(stderr, /only a lower bound/);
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
