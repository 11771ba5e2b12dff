// Timings of collectives whose algorithms are known.
import { patternsIn, PATTERNS } from '../../dist/base/experiments/table.js';
import { canSimulate, mostRanksFor } from '../../dist/base/experiments/capacity.js';
import { groupBy } from '../../dist/base/lists.js';
import { PatternSimulation } from '../../dist/check/simulator/experiments.js';
import { Setups } from '../../dist/check/simulator/setups.js';
import { fit } from '../../dist/index.js';
import { wideFixture } from './cluster.js';
import { compiledOf } from './cpp.js';
import { inSimgrid } from './simgrid.js';

/** A result of Open MPI 4.1 on that layout, timed on its own compiled platform with the fields of `truth`. */
export async function timedOn(t, perHost, sizes, truth) {
  const run = wideFixture(t, perHost.length, perHost[0]);
  const result = await fit(run, { report: false, validate: false, xml: true });
  const [platform, ranks] = [await compiledOf({ ...result, ...truth }), perHost.length * perHost[0]];
  const points = patternsIn('crowd', 'collectives').flatMap((name) => {
    const own = PATTERNS[name].sizes.length > 1 ? sizes : PATTERNS[name].sizes;
    const small = [3, 5, 18].filter((some) => some < ranks && name !== 'Crowd');
    return [...small, Math.min(ranks, mostRanksFor(name))]
      .flatMap((scale) => own.map((sizeBytes) => ({ name, scale, sizeBytes, heldOut: false, noise: null })))
      .filter((point) => canSimulate(name, point));
  });
  const byName = (some) => Object.fromEntries(groupBy(some, ({ name }) => name));
  for (const [scale, own] of groupBy(points, (point) => point.scale)) {
    const { hosts } = new Setups(result).ranks('Bcast', scale);
    const predict = await inSimgrid(platform, (session) => new PatternSimulation(byName(own)).run(session), hosts);
    for (const point of own) point.seconds = predict(point.name, point);
  }
  return { ...result, model: { ...result.model, patterns: { ...result.model.patterns, ...byName(points) } } };
}
