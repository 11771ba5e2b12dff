import test from 'ava';
import fc from 'fast-check';
import { OPERATIONS, perOperation } from '../../../dist/base/experiments/timings.js';
import { predict } from '../../../dist/fit/line.js';
import { fitModel } from '../../../dist/fit/model.js';
import { fit } from '../../../dist/index.js';
import { formatPlatform } from '../../../dist/platform/xml/write.js';
import { formulaFor } from '../../../dist/platform/classic/formula.js';
import { chooseRoute } from '../../../dist/platform/links/nominal.js';
import { FITTED_PATTERNS } from '../../../dist/platform/classic/pattern-times.js';
import { parseSteps } from '../../../dist/platform/settings/syntax.js';
import { simulateCalls } from '../../../dist/check/simulator/experiments.js';
import { tune } from '../../../dist/tasks/shared/tune.js';
import { scratch } from '../../helpers/cli.js';
import { assertClose, inSimgrid } from '../../helpers/simgrid.js';
import { oneWay, PLAIN, runFiles, writeFiles } from '../../helpers/synthetic.js';

const PIECEWISE = ['smpi/os', 'smpi/or', 'smpi/ois', 'smpi/bw-factor', 'smpi/lat-factor'];
const ignore = () => {};

test('any timings give settings that SimGrid can use', (t) => {
  const time = fc.double({ min: 1e-9, max: 10, noNaN: true });
  const size = fc.oneof(fc.nat(40), fc.nat(1e6), fc.nat(2 ** 31 - 1));
  const row = fc.record({ sizeBytes: size, startSeconds: fc.constant(0), seconds: time, echoSeconds: time });
  const rows = fc.uniqueArray(row, { minLength: 2, maxLength: 25, selector: ({ sizeBytes }) => sizeBytes });
  const usableSettings = (patterns) => (PingPong, Recv, a, b) => {
    const timings = { PingPong, Recv, Isend: Recv, ...Object.fromEntries(patterns.map((name) => [name, Recv])) };
    const thresholds = { asyncSmall: Math.min(a, b), sendIsDetached: Math.max(a, b) };
    const model = fitModel({ timings, thresholds, outliers: 0.1, heldOut: [], launchStarts: [] }, ignore);
    const route = chooseRoute(model, {}, ignore);
    const settings = tune({ model, thresholds, route }, ignore).settings;
    t.true(
      route.bytesPerSecond > 0 &&
        route.latencySeconds > 0 &&
        Number.isFinite(route.bytesPerSecond + route.latencySeconds),
    );
    for (const name of PIECEWISE) {
      const steps = parseSteps(settings[name]);
      t.regex(settings[name], /^0(:[\d.e+-]+)+(;\d+(:[\d.e+-]+)+)*$/);
      t.true(steps.every(({ limit }, index) => limit < 2 ** 31 && (index === 0 || limit > steps[index - 1].limit)));
      const usable = (value) => Number.isFinite(value) && (name.endsWith('factor') ? value > 0 : value >= 0);
      t.true(
        steps.every(({ values }) => values.every(usable)),
        `${name} ${settings[name]}`,
      );
    }
  };
  fc.assert(fc.property(rows, rows, size, size, usableSettings([])), { seed: 4, numRuns: 500 });
  fc.assert(fc.property(rows, rows, size, size, usableSettings(FITTED_PATTERNS)), { seed: 4, numRuns: 40 });
});

test('overheads that overlap are cut, Recv first, and the round trip stays', async (t) => {
  const { settings, route, model } = await fit(writeFiles(scratch(t), runFiles({ overhead: 0.8 })), PLAIN);
  const formula = formulaFor(settings, route);
  const sizes = [1, 1000, 5000, 60_000];
  const predicted = (operation) => sizes.map((size) => formula(operation, size));
  assertClose(
    t,
    sizes,
    predicted('roundTrip'),
    sizes.map((size) => predict(model.curves.roundTrip.segments, size)),
    0.002,
  );
  assertClose(t, [1], [formula('send', 1)], [0.8 * oneWay(1)], 0.01);
  t.true(formula('recv', 1000) < 0.25 * oneWay(1000));
  t.true(formula('send', 60_000) < oneWay(60_000) - 60_000 * 0.8e-9, "the link's share stays on the wire");
});

const agreesWithSimgrid = test.macro(async (t, run, options) => {
  const { settings, route, model, thresholds } = await fit(writeFiles(scratch(t), runFiles(run)), {
    ...PLAIN,
    ...options,
  });
  const limits = PIECEWISE.flatMap((name) =>
    parseSteps(settings[name]).map(({ limit }) => limit - (name.endsWith('factor') ? 16 : 0)),
  );
  const around = [...limits, ...Object.values(thresholds)].flatMap((limit) => [limit - 1, limit, limit + 1, limit + 2]);
  const sizes = [...new Set([...around.filter((size) => size >= 0), 4e6])];
  const curves = perOperation((operation) => ({
    ...model.curves[operation],
    points: sizes.map((sizeBytes) => ({ sizeBytes })),
  }));
  const simulated = await inSimgrid(formatPlatform(route, settings), (session) =>
    simulateCalls(session, { ...model, curves }, route),
  );
  const formula = formulaFor(settings, route);
  for (const operation of OPERATIONS) {
    assertClose(
      t,
      sizes,
      sizes.map((size) => formula(operation, size)),
      sizes.map((size) => simulated(operation, size)),
      0.001,
    );
  }
  assertClose(t, [4e6], [simulated('roundTrip', 4e6)], [predict(model.curves.roundTrip.segments, 4e6)], 0.002);
});

test('the formula agrees with SimGrid around every limit', agreesWithSimgrid, { noise: 0.05 }, {});
test('and with overheads cut to fit', agreesWithSimgrid, { overhead: 0.9 }, {});
test('and with no eager mode', agreesWithSimgrid, {}, { eagerThreshold: 0, detachedThreshold: 0 });
test('and on a route that the TCP window limits', agreesWithSimgrid, {}, { bandwidth: 1e11, latency: 1e-3 });
test('and at the speed of shared memory', agreesWithSimgrid, { time: (size) => oneWay(size) / 30 }, {});
