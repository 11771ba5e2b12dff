import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { fit, replay } from '../../../dist/index.js';
import { both, buildProgram, codes, copyOfFixture, json, QUIET, scratch, smpitune } from '../../helpers/cli.js';
import { compiledOf } from '../../helpers/cpp.js';
import { event, writeRecording } from '../../helpers/recordings.js';
import { simulateProgram } from '../../helpers/simgrid.js';
import { sizesIn } from '../../helpers/thresholds.js';

const CALLS = ['send', 'isend', 'sendrecv', 'persistent'];
const PLAIN = { report: false, validate: false, xml: true };
const sizes = (send, isend) => ({ send, isend, sendrecv: send, persistent: isend });

test('each call and each route waits from its own threshold, unless a flag gives one for all', async (t) => {
  const program = await buildProgram(scratch(t), 'smpicc', 'bisect.c');
  const fitted = await fit(copyOfFixture(t, 'format-1-compiled'), { ...PLAIN, cores: 2 });
  const far = fitted.thresholds.sendIsDetached;
  for (const [isend, send, isendWithin] of [
    [8256, 4041, 4041],
    [far, 262_144, 8256],
    [200_001, 3000, 90_000],
  ]) {
    const sameHost = { ...fitted, thresholds: both(send), isendThresholds: both(isendWithin) };
    const platform = await compiledOf({ ...fitted, isendThresholds: both(isend), sameHost });
    const found = async (other, ...flags) =>
      sizesIn(
        (
          await simulateProgram(
            t,
            platform,
            ['node-0', other],
            ['--cfg=smpi/iprobe:5e-4', '--cfg=smpi/privatization:dlopen', ...flags, program, ...CALLS],
          )
        ).stdout,
      );
    t.deepEqual(await found('node-1'), sizes(far, isend));
    t.deepEqual(await found('node-0'), sizes(send, isendWithin));
    if (isend === far)
      t.deepEqual(await found('node-0', '--cfg=smpi/send-is-detached-thresh:99999'), sizes(99_999, 99_999));
  }
});

test('the check asks both calls, and says what a SimGrid without the hooks does not serve', async (t) => {
  const [run, flags] = [copyOfFixture(t, 'format-1-patterns'), ['--isend-threshold', 1234]];
  const { isendThresholds, validation } = await json(['fit', run, '--no-report', ...flags]);
  t.deepEqual(isendThresholds, both(1234));
  t.deepEqual(validation.unserved, []);
  const ofIsend = validation.protocolChecks.filter(({ call }) => call === 'isend');
  t.deepEqual(
    ofIsend.map(({ sizeBytes, simulated }) => [sizeBytes, simulated]),
    [
      [1233, 'eager'],
      [1234, 'blocking'],
    ],
  );
  t.regex(
    (await smpitune(['fit', run, ...QUIET, ...flags])).stdout.replaceAll('\n', ' '),
    /MPI_Isend, rendezvous from +1234.*XML, an MPI_Isend of 1234 to \d+ B does not wait/,
  );

  const env = { LD_PRELOAD: await buildProgram(scratch(t), 'cc', 'unhooked.c', '-shared', '-fPIC') };
  const { exitCode, stdout } = await smpitune(['validate', run], { env });
  t.is(exitCode, 0);
  t.regex(
    stdout.replaceAll('\n', ' '),
    /This SimGrid does not let the platform serve each call's and route's own threshold; gatherv, scatterv, scan, exscan; the non-blocking collectives\./,
  );
  t.notRegex(stdout, /so trust/);
});

test('a replay waits where MPI_Isend did, and a platform that cannot says why, with no infinite figure', async (t) => {
  const message = { peer: 1, bytes: 3000, slot: 0 };
  const recording = await writeRecording(scratch(t), 2, (rank) =>
    rank === 0
      ? [
          event('Isend', 'SEND', message),
          event('Wait', 'WAIT', { comm: -1, bytes: 3000, list: [0], seconds: 0.1 }),
          event('Finalize', 'NOTHING', { computing: 0.1 }),
        ]
      : [event('Recv', 'RECV', { peer: 0, bytes: 3000, computing: 0.1 })],
  );
  const run = copyOfFixture(t, 'format-1-patterns');
  await fit(run, PLAIN);
  t.true(codes(await replay(recording, run)).includes('isend-threshold'));
  await fit(run, { ...PLAIN, isendThreshold: 2000 });
  const { offBy, spent, warnings } = await replay(recording, run);
  t.true(offBy < 0.01);
  t.true(spent.byRank[0].waitingSeconds > 0.099);
  t.false(codes({ warnings }).includes('isend-threshold'));

  const { stdout } = await smpitune(['replay', recording, run, '--xml', '-o', join(run, 'page.html')]);
  t.regex(stdout, /MPI_Wait is over a million times too \w+\. MPI_Isend waits for its receiver from 2000 B/);
  t.notRegex(stdout + readFileSync(join(run, 'page.html'), 'utf8'), /Infinity|NaN|quiet hosts/);
});
