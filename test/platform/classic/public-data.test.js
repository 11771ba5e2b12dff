import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ava from 'ava';
import { codes, json, scratch } from '../../helpers/cli.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../../helpers/public-data.js';
import { simulatePatterns, simulateRoundTrips } from '../../helpers/simgrid.js';

const test = HAS_PUBLIC_DATA ? ava : ava.skip;
const WARNINGS = { taurus: 'multi-modal', stampede: 'nominal-values' };

for (const { name, folder, flags, maxError } of PUBLIC_RUNS) {
  test(`${name} is reproduced in SimGrid within ${100 * maxError}%, and no exchange beats the one-way time`, async (t) => {
    const result = await json(['fit', folder, '-o', scratch(t), '--no-report', ...flags]);
    const [{ error, defaultsError }] = result.validation.scores;
    t.like(result.validation, { method: 'simgrid', scoredOn: 'fitted' });
    t.true(error.mean <= maxError && Math.abs(error.bias) <= 0.02 && error.mean < defaultsError.mean / 3);
    t.true(!WARNINGS[name] || codes(result).includes(WARNINGS[name]));

    const { model, uncalibrated, folder: run } = result;
    t.regex(uncalibrated[0].message, /has no patterns/);
    const platform = readFileSync(
      join(
        run,
        readdirSync(run).find((file) => file.endsWith('_platform.xml')),
      ),
      'utf8',
    );
    const sizes = [0, 1, ...model.curves.roundTrip.points.map(({ sizeBytes }) => sizeBytes)];
    const roundTrips = await simulateRoundTrips(platform, sizes);
    const { Exchange } = await simulatePatterns(platform, ['Exchange'], sizes);
    t.deepEqual(
      sizes.filter((_, index) => !(Exchange[index] >= (0.85 * roundTrips[index]) / 2)),
      [],
    );
  });
}
