import ava from 'ava';
import { codes, json, scratch } from '../helpers/cli.js';
import { HAS_PUBLIC_DATA, PUBLIC_RUNS } from '../helpers/public-data.js';

const test = HAS_PUBLIC_DATA ? ava : ava.skip;
const WARNINGS = { taurus: 'multi-modal', stampede: 'nominal-values' };

for (const { name, folder, flags, maxError } of PUBLIC_RUNS) {
  test(`${name} is reproduced in SimGrid within ${100 * maxError}%`, async (t) => {
    const result = await json(['fit', folder, '-o', scratch(t), '--no-report', ...flags]);
    const [{ error, defaultsError }] = result.validation.scores;
    t.like(result.validation, { method: 'simgrid', scoredOn: 'fitted' });
    t.true(error.mean <= maxError && Math.abs(error.bias) <= 0.02 && error.mean < defaultsError.mean / 3);
    t.true(!WARNINGS[name] || codes(result).includes(WARNINGS[name]));
  });
}
