// What the end of calibrate and fit says, from scores that are made up.
import test from 'ava';
import { viewValidation } from '../../dist/cli/views/result.js';
import { GROUPS } from '../../dist/base/experiments/table.js';
import { fit } from '../../dist/index.js';
import { summary } from '../../dist/report/pages/summary.js';
import { scorePatterns } from '../../dist/check/score/patterns.js';
import { codes, scratch, smpitune, withJson, WITHOUT_SIMGRID } from '../helpers/cli.js';
import { oneWay, PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../helpers/synthetic.js';

const score = (group, typical, offBy = typical) => ({
  group,
  sizes: 9,
  typical,
  worst: { title: 'Some pattern', sizeBytes: 4096, offBy, tooQuick: true },
});

const fitted = (t, run) => fit(writeFiles(scratch(t), runFiles(run)), PLAIN);

test('of twelve rows it shows six, with the worst of them, in 80 columns; and so do the cards', async (t) => {
  const result = await fitted(t);
  const odd = { saturation: score('saturation', 0.01, 1949), self: score('self', 2) };
  const scores = GROUPS.map((group) => odd[group] ?? score(group, 0.1));
  const validation = {
    ...result.validation,
    method: 'simgrid',
    platform: 'compiled',
    summary: scores.slice(0, -3),
    programs: scores.slice(-3),
    classic: [score('roundTrip', 0.1), score('sameHost', 17)],
  };
  const text = viewValidation(validation, {});
  t.is(text.match(/too fast|classic XML/g).length, 6);
  t.regex(text, /^Saturation .* 2000 times too fast[^]*^A message to oneself .* 3 times too fast/m);
  t.regex(
    text.replaceAll('\n', ' '),
    /typically 3 times off in its worst test, "A message to oneself", so do not trust it/,
  );
  t.deepEqual(
    text.split('\n').filter(({ length }) => length > 80),
    [],
  );
  t.notRegex(text, /held out|\d{3}%/);
  t.regex(viewValidation(validation, { verbose: true }), /Within a host[^]*A polling loop/);
  t.regex(JSON.stringify(summary({ ...result, validation })), /Worst: A message to oneself/);
});

test("a call's error counts by its share of the message's time", async (t) => {
  const { model } = await fitted(t, { overhead: 0.001 });
  const tenTimes = (operation, size) => (operation === 'roundTrip' ? 2 : 0.01) * oneWay(size);
  const calls = scorePatterns(model, tenTimes, () => undefined).summary.find(({ group }) => group === 'calls');
  t.true(calls.worst.offBy > 0.005 && calls.worst.offBy < 0.02);
});

test('warnings of one cause are one, except with --verbose and in the JSON', async (t) => {
  const time = (size, progress, call) => oneWay(size) * (1 + (call % 2)) * (1 + 0.4 * progress);
  const args = [
    'fit',
    writeFiles(scratch(t), runFiles({ calls: 30, noise: 0.02, time })),
    '--no-report',
    ...THRESHOLD_FLAGS,
  ];
  const warningsWith = async (...flags) =>
    (await smpitune([...args, ...flags], WITHOUT_SIMGRID)).stderr.match(/^warning: .*/gm);
  t.deepEqual(await warningsWith(), [
    'warning: The hosts were noisy while they were timed (2 warnings, in --verbose).',
  ]);
  t.is((await warningsWith('--verbose')).length, 2);
  t.deepEqual(codes(JSON.parse((await withJson(args, WITHOUT_SIMGRID)).stdout)).sort(), ['drift', 'multi-modal']);
});
