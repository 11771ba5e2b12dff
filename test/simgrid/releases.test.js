// The run folders that releases wrote.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { sum } from 'simple-statistics';
import { codes, copyOfFixture, json, readJson, ROOT, rowsOf, scratch } from '../helpers/cli.js';
import { cluster, platformXml, simulatePatterns, simulateRoundTrips } from '../helpers/simgrid.js';
import { writeFiles } from '../helpers/synthetic.js';

const WHOLE = readdirSync(join(ROOT, 'test/fixtures')).filter((name) => !name.endsWith('-cut'));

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

    const refitted = await json(['calibrate', '--resume', '-d', run]);
    const { thresholds, seed, hosts, search } = recorded;
    t.like(refitted, { format: 1, thresholds, seed, hosts, search });
    const kept = new Set(fieldsOf(refitted));
    t.deepEqual(
      [...new Set(fieldsOf(recorded))].filter((field) => !kept.has(field) && !field.startsWith('.warnings[]')),
      [],
    );
    t.false((await json(['compare', join(ROOT, 'test/fixtures', name), run, '--tolerance', '1%'])).differs);
  });
}

test('a run of the first release that was cut short fits, validates, applies and resumes', async (t) => {
  const run = copyOfFixture(t, 'format-1-cut');
  t.true((await json(['validate', run])).validation.summary[0].typical < 0.05);
  await assertApplies(t, run);
  const partial = await json(['fit', run, '-o', scratch(t)]);
  t.deepEqual(
    codes(partial).filter((code) => /torn|partial/.test(code)),
    ['torn-line', 'partial-run'],
  );

  const resumed = await json(['calibrate', '--resume', '-d', '.'], { cwd: run });
  t.false(codes(resumed).includes('partial-run'));
  t.deepEqual(resumed.uncalibrated.map(({ code }) => code).slice(0, 3), ['patterns', 'computing', 'collectives']);
  const planned = readJson(run, 'calibration_run.json')
    .plan.rounds.flat()
    .filter(([name]) => name === 'PingPong');
  t.is(rowsOf(run, 'PingPong').length, 2 * sum(planned.map(([, , calls]) => calls)));
  t.false((await json(['compare', run, join(ROOT, 'test/fixtures/format-1-patterns'), '--tolerance', '2%'])).differs);
});
