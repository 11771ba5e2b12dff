import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { randomLcg, randomUniform } from 'd3-random';
import { calibrate } from '../../../dist/index.js';
import { formatHostfile, formatPlatform, hostsFor } from '../../../dist/platform/xml/write.js';
import { PLAIN_PLATFORM } from '../../../dist/base/schema/platform.js';
import { fit } from '../../../dist/tasks/fit.js';
import {
  assertFails,
  both,
  codes,
  json,
  ONLY_XML,
  readJson,
  ROOT,
  rowsOf,
  scratch,
  smpitune,
  QUIET,
} from '../../helpers/cli.js';
import { FEW_SIZES, simulateAlltoall, simulatedCluster } from '../../helpers/cluster.js';
import { assertClose, cluster, simulatePatterns, simulateRoundTrips } from '../../helpers/simgrid.js';
import { PLAIN, runFiles, THRESHOLD_FLAGS, writeFiles } from '../../helpers/synthetic.js';

const LOOPBACK = 'core="2" loopback_bw="6GBps" loopback_lat="300ns"';
const gapsOf = ({ uncalibrated }) => Object.fromEntries(uncalibrated.map(({ code, message }) => [code, message]));

test('the loop closes on 8 two-core hosts, with drawn links', async (t) => {
  const random = randomLcg(0.52);
  const draw = (low, high) => randomUniform.source(random)(low, high)().toFixed(2);
  const links = `bw="1GBps" lat="5us" limiter_link="${draw(1.1, 1.9)}GBps" bb_bw="${draw(1.5, 5)}GBps" bb_lat="1us"`;
  const body = cluster(`core="2" ${links} loopback_bw="${draw(2, 12)}GBps" loopback_lat="${draw(100, 900)}ns"`, 8);
  const { original, args, written, run } = simulatedCluster(t, body, Array(8).fill(2));
  const result = await json(args);

  const layouts = [[2], [2, 2], Array(8).fill(2)];
  const alltoalls = (platform) => Promise.all(layouts.map((layout) => simulateAlltoall(platform, layout, 1e6)));
  assertClose(t, [1, 2, 8], await alltoalls(written()), await alltoalls(original), 0.1, body);
  t.like(result, {
    platform: { nodes: 8, cores: 2, backbone: { duplex: false } },
    sameHost: { thresholds: both(65_536) },
  });
  t.deepEqual(result.validation.summary.map(({ group }) => group).slice(-3), ['saturation', 'cluster', 'sameHost']);
  t.is(readFileSync(join(run, 'calibration_hostfile'), 'utf8'), formatHostfile(hostsFor(Array(8).fill(2))));
  t.regex(readFileSync(join(run, 'calibration.html'), 'utf8'), /Total rate: measured[^]*Within a host: simulated/);
});

test('says up to what load no backbone was reached and that cores were not seen, and extrapolates on request', async (t) => {
  const { args, run, written } = simulatedCluster(t, cluster(undefined, 5), Array(5).fill(1), ...ONLY_XML);
  const result = await json(args);
  t.is(result.platform.backbone, null);
  t.regex(gapsOf(result).backbone, /none was reached up to 4 flows/);
  t.regex(gapsOf(result)['same-host'], /two ranks on the first host/);
  t.regex(gapsOf(result).cores, /one rank, so its cores were not seen/);

  const larger = await json(['fit', run, '--nodes', 40, '--cores', 4, ...QUIET]);
  t.regex(
    larger.warnings.find(({ code }) => code === 'extrapolated').message,
    /40 hosts of 4 cores, and 5 hosts of 1 core/,
  );
  t.regex(written(), /radical="0-39" [^>]*core="4"/);
  t.true((await json(['validate', run])).validation.summary.some(({ group }) => group === 'cluster'));
});

test('a link between two halves is written as one, and compare sees it change', async (t) => {
  const halves = (bytesPerSecond) => {
    const platform = { ...PLAIN_PLATFORM, nodes: 6, backbone: { bytesPerSecond, duplex: true } };
    return /<zone[^]*<\/zone>/.exec(
      formatPlatform({ bytesPerSecond: 1e9, latencySeconds: 8e-6 }, undefined, platform),
    )[0];
  };
  const wide = simulatedCluster(t, halves(2.2e9), Array(6).fill(1), ...ONLY_XML);
  const narrow = simulatedCluster(t, halves(1.3e9), Array(6).fill(1), '--no-report');
  await json(wide.args);
  const { platform, validation } = await json(narrow.args);
  t.true(platform.backbone.duplex);
  t.true(validation.summary.find(({ group }) => group === 'saturation').worst.offBy < 0.05);

  const { exitCode, stdout } = await smpitune(['compare', wide.run, narrow.run]);
  t.is(exitCode, 3);
  t.regex(stdout, /one way: 1 flow .* same\n.*one way: 2 flows .* DIFFERENT/);
});

test('a run that is stopped in its pair within a host resumes there, with one progress', async (t) => {
  const body = cluster(`bw="1GBps" lat="5us" ${LOOPBACK}`);
  const { args, run } = simulatedCluster(t, body, [2, 2]);
  const [controller, fractions, within] = [new AbortController(), [], join(run, 'calibration_same-host')];
  const onProgress = ({ type, fraction }) => {
    if (type === 'measuring') fractions.push(fraction);
    if (rowsOf(within, 'PingPong').length > 0) controller.abort(new Error('Stopped'));
  };
  const launcherArgs = args.slice(args.indexOf('--') + 1).map(String);
  const options = { dir: run, launcher: 'smpirun', launcherArgs, report: false, validate: false, xml: true };
  await t.throwsAsync(
    calibrate({
      ...options,
      cluster: true,
      sizeFile: join(run, 'sizes'),
      iterations: 1,
      signal: controller.signal,
      onProgress,
    }),
    { message: 'Stopped' },
  );
  t.deepEqual(
    fractions,
    fractions.toSorted((a, b) => a - b),
  );

  t.is(readJson(within, 'calibration_run.json').partner, 1, 'the pair is kept apart from the network');
  const before = rowsOf(run, 'PingPong').length;
  const result = await calibrate({ ...options, resume: true });
  t.is(rowsOf(run, 'PingPong').length, before);
  t.is(rowsOf(within, 'Isend').length, 10 * FEW_SIZES.length);
  t.true(result.platform.loopback !== null && !codes(result).includes('partial-run'));
});

test('on one host it does the rest, says what is missing, and scores the platform that it prints', async (t) => {
  const { args, original, written, run } = simulatedCluster(
    t,
    cluster(`bw="1GBps" lat="5us" ${LOOPBACK}`),
    [4],
    '--no-report',
  );
  const result = await json(args);
  t.like(result, { sameHost: null, platform: { nodes: 1, cores: 4 }, validation: { method: 'simgrid' } });
  t.regex(gapsOf(result).cluster, /has one host/);
  assertClose(t, [4], [await simulateAlltoall(written(), [2], 1e6)], [await simulateAlltoall(original, [2], 1e6)], 0.1);

  const hosts = readFileSync(join(run, 'calibration_hostfile'), 'utf8').split('\n', 2);
  for (const [{ validation }, platform] of [
    [result, { platform: { library: join(run, 'calibration_platform.so') } }],
    [await json(['validate', run, '--xml']), written()],
  ]) {
    const { predictions } = validation.patterns.find(({ pattern }) => pattern === 'IsendStream');
    const sizes = predictions.map(({ sizeBytes }) => sizeBytes);
    const { IsendStream } = await simulatePatterns(platform, ['IsendStream'], sizes, { hosts });
    assertClose(
      t,
      sizes,
      predictions.map(({ predictedSeconds }) => predictedSeconds),
      IsendStream,
      0.005,
    );
  }
});

test('--same-host adds a run within one host, and says where XML cannot follow it', async (t) => {
  const [run, within] = [runFiles(), runFiles({ time: (size) => 3e-7 + size / 8e9 })].map((files) =>
    writeFiles(scratch(t), files),
  );
  assertFails(t, await smpitune(['fit', run, '--same-host', within, ...THRESHOLD_FLAGS]), 2, /fit it first/);
  await fit(within, PLAIN);
  const result = await json(['fit', run, '--same-host', within, '--cores', 2, '--xml', ...THRESHOLD_FLAGS]);
  t.regex(gapsOf(result)['same-host'], /cannot follow theirs from 1 B to .* times too slow/);
  const [trip] = await simulateRoundTrips(
    readFileSync(join(run, 'run_platform.xml'), 'utf8'),
    [4e6],
    ['node-1', 'node-1'],
  );
  assertClose(t, [4e6], [trip], [2 * (3e-7 + 4e6 / 8e9)], 0.05);
  assertFails(
    t,
    await smpitune(['fit', run, '--same-host', join(ROOT, 'test/fixtures/format-1'), ...THRESHOLD_FLAGS]),
    2,
    /not within one host/,
  );
});
