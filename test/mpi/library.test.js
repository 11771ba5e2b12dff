import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import * as library from 'smpitune';
import { assertNothingLeft, both, scratch } from '../helpers/cli.js';

const { calibrate, findBreakpoints, openProber, SmpituneError } = library;

test('exports only what is promised', (t) => {
  t.deepEqual(Object.keys(library), [
    'SmpituneError',
    'apply',
    'calibrate',
    'compare',
    'exportRun',
    'findBreakpoints',
    'fit',
    'openProber',
    'programSpeed',
    'record',
    'replay',
    'speed',
    'validate',
  ]);
});

test('a prober answers overlapping calls, outlasts its timeout while idle, and closes', async (t) => {
  const prober = await openProber({ timeoutSeconds: 2 });
  t.deepEqual(await Promise.all([0, 4040, 4041].map(prober.classify)), ['eager', 'eager', 'blocking']);
  await sleep(5000);
  t.is(await prober.classify(1), 'eager');
  await t.throwsAsync(prober.classify(-1), { instanceOf: SmpituneError, code: 'bad-option' });
  await prober.close();
  await prober.close();
  await t.throwsAsync(prober.classify(1), { code: 'closed' });
});

test('calibrate reports its progress, and its warnings as they come', async (t) => {
  const events = [];
  const dir = scratch(t);
  const result = await calibrate({
    dir,
    maxBytes: 1e5,
    iterations: 1,
    report: false,
    validate: false,
    budgetSeconds: 600,
    onProgress: (event) => events.push(event),
  });
  t.deepEqual(result.thresholds, both(4041));
  t.deepEqual(
    events.flatMap(({ warning }) => warning ?? []),
    result.warnings,
  );
  t.true(events.findLast(({ type }) => type === 'measuring').fraction > 0.999);
});

test('an abort rejects with its reason and ends the ranks', async (t) => {
  const reason = new Error('enough');
  await t.throwsAsync(findBreakpoints({ signal: AbortSignal.abort(reason) }), { is: reason });

  const controller = new AbortController();
  const mark = (process.env.SMPITUNE_TEST_MARK = `abort-${process.pid}`);
  const onProgress = ({ type }) => type === 'measuring' && controller.abort(reason);
  await t.throwsAsync(calibrate({ dir: join(scratch(t), 'run'), quick: true, signal: controller.signal, onProgress }), {
    is: reason,
  });
  await assertNothingLeft(t, { mark });
});
