// The run folders that releases wrote.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { sum } from 'simple-statistics';
import {
  codes,
  copyOfFixture,
  editedFixture,
  json,
  readJson,
  ROOT,
  rowsOf,
  scratch,
  withScripts,
} from '../helpers/cli.js';
import { assertClose, cluster, platformXml, simulatePatterns, simulateRoundTrips } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const WHOLE = readdirSync(join(ROOT, 'test/fixtures')).filter((name) => /^format(?!.*-cut$)/.test(name));

/** The paths of a document's fields, with `[]` for any item of a list. */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  const entries = value !== null && typeof value === 'object' ? Object.entries(value) : [];
  return [path, ...entries.flatMap(([key, inner]) => fieldsOf(inner, `${path}.${key}`))];
}

async function assertApplies(t, run) {
  const folder = writeFiles(scratch(t), { 'mine.xml': platformXml(cluster('bw="1.25GBps" lat="4us"')) });
  const { output } = await json(['apply', run, join(folder, 'mine.xml'), '-o', join(folder, 'new.xml')]);
  const [platform, sizes] = [readFileSync(output, 'utf8'), [1, 100, 1000]];
  const roundTrips = await simulateRoundTrips(platform, sizes);
  const { Exchange } = await simulatePatterns(platform, ['Exchange'], sizes);
  t.true(sizes.every((_, index) => Exchange[index] > (0.85 * roundTrips[index]) / 2));
}

for (const name of WHOLE) {
  test(`a run folder of ${name} opens whole`, async (t) => {
    const run = copyOfFixture(t, name);
    const recorded = readJson(run, 'calibration_result.json');
    t.true((await json(['validate', run])).validation.scores[0].error.mean < 0.01);
    await assertApplies(t, run);

    const refitted = await json(['calibrate', '--resume', '-d', run, '--no-report']);
    const { thresholds, seed, hosts, search } = recorded;
    t.like(refitted, { format: 1, thresholds, seed, hosts, search });
    // Of Alltoall, only a selector that can abort was ever written on few ranks.
    const kept = new Set([...fieldsOf(refitted), '.settings.smpi/alltoall']);
    t.deepEqual(
      [...new Set(fieldsOf(recorded))].filter((field) => !kept.has(field) && !field.startsWith('.warnings[]')),
      [],
    );
    const measured = recorded.model.curves.roundTrip.points;
    const sizes = measured.map(({ sizeBytes }) => sizeBytes);
    const xml = readFileSync(join(run, 'calibration_platform.xml'), 'utf8');
    for (const platform of [xml, { platform: { library: join(run, 'calibration_platform.so') } }]) {
      const simulated = await simulateRoundTrips(platform, sizes);
      assertClose(
        t,
        sizes,
        simulated,
        measured.map(({ seconds }) => seconds),
        0.01,
      );
    }
  });
}

test('a run on all the ranks that release 1.1 left cut short fits and resumes', async (t) => {
  const run = editedFixture(t, 'format-1-cluster', { roundsDone: 0, launches: [] });
  for (const name of ['Pairs', 'Senders', 'HostTrip', 'Alltoall']) rmSync(join(run, `calibration_${name}.csv`));
  t.true(codes(await json(['fit', run, '--no-report', '--no-validate'])).includes('partial-run'));
  writeFiles(run, {
    'platform.xml': platformXml(cluster('core="2" bw="1GBps" lat="5us"', 4), {
      'smpi/async-small-thresh': 8192,
      'smpi/send-is-detached-thresh': 8192,
    }),
    hosts: [0, 0, 1, 1, 2, 2, 3, 3].map((host) => `node-${host}\n`).join(''),
  });
  const resume = ['calibrate', '--resume', '-d', '.', '--no-report', '--no-validate'];
  t.false(codes(await json(resume, { cwd: run })).includes('partial-run'));
  t.deepEqual(
    ['Pairs', 'Senders', 'HostTrip', 'Alltoall'].map((name) => rowsOf(run, name).length),
    [2, 1, 30, 5],
  );
});

test('a run goes on as it began: that of release 1.1 in tight loops, and a later one after computing', async (t) => {
  for (const [name, isTight] of [
    ['format-1-patterns', '1'],
    ['format-1-hosts', '0'],
  ]) {
    const { plan } = readJson(ROOT, 'test/fixtures', name, 'calibration_run.json');
    const run = editedFixture(t, name, {
      roundsDone: plan.rounds.length,
      plan: { ...plan, rounds: [...plan.rounds, [['Recv', 777, 1]]] },
    });
    writeFiles(run, {
      'platform.xml': platformXml(cluster(undefined, 6)),
      hosts: [0, 1, 2, 3, 4, 5].map((host) => `node-${host}\n`).join(''),
      'calibration_run.json': JSON.stringify({ ...readJson(run, 'calibration_run.json'), search: null }),
    });
    const logging = withScripts(t, { smpirun: `echo "$@" >>'${run}/asked'; PATH=\${PATH#*:} exec smpirun "$@"` });
    const flags = ['--relaunch', '--mpicc', 'smpicc', '--xml', '--no-report', '--no-validate'];
    await json(['calibrate', '--resume', '-d', '.', ...flags], { cwd: run, ...logging });
    t.is(/:recv:777:[^\s,]*:(\d)\b/.exec(readFileSync(join(run, 'asked'), 'utf8'))[1], isTight);
  }
});

test('a run of the first release that was cut short fits, validates, applies and resumes', async (t) => {
  const run = copyOfFixture(t, 'format-1-cut');
  t.true((await json(['validate', run])).validation.summary[0].typical < 0.05);
  await assertApplies(t, run);
  const partial = await json(['fit', run, '-o', scratch(t), '--no-validate']);
  t.deepEqual(
    codes(partial).filter((code) => /torn|partial/.test(code)),
    ['torn-line', 'partial-run'],
  );

  const resumed = await json(['calibrate', '--resume', '-d', '.', '--no-report', '--no-validate'], { cwd: run });
  t.false(codes(resumed).includes('partial-run'));
  t.deepEqual(resumed.uncalibrated.map(({ code }) => code).slice(0, 3), ['patterns', 'computing', 'collectives']);
  const planned = readJson(run, 'calibration_run.json')
    .plan.rounds.flat()
    .filter(([name]) => name === 'PingPong');
  t.is(rowsOf(run, 'PingPong').length, 2 * sum(planned.map(([, , calls]) => calls)));
  t.false((await json(['compare', run, join(ROOT, 'test/fixtures/format-1-patterns'), '--tolerance', '2%'])).differs);
});

test("a table's folder opens from its stored logs alone", async (t) => {
  const { model, sameHost, thresholds, mpiVersion } = await json([
    'fit',
    copyOfFixture(t, 'logs-1'),
    '--xml',
    '--no-report',
    '--no-validate',
  ]);
  t.like(model.layouts, [{ title: 'IMB Alltoall', ranks: 8, perHost: 4 }, { title: 'IMB Sendrecv' }]);
  t.deepEqual(
    [sameHost.model.range.toBytes, thresholds.sendIsDetached, mpiVersion],
    [2 ** 22, 8192, 'Open MPI v5.0 (assumed)'],
  );
});
