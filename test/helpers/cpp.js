// Compiled platforms, built and simulated.
import { join } from 'node:path';
import { execa } from 'execa';
import { quantile } from 'simple-statistics';
import { groupBy } from '../../dist/base/lists.js';
import { Reporter } from '../../dist/base/progress.js';
import { withTables } from '../../dist/platform/compiled/library.js';
import { exportedTables, runTables } from '../../dist/platform/compiled/tables.js';
import { samplesOf } from '../../dist/base/experiments/timings.js';
import { readRun } from '../../dist/files/run.js';
import { openSource } from '../../dist/files/source.js';
import { predict } from '../../dist/fit/line.js';
import { runTimings, timingRequest } from '../../dist/mpi/launch/requests.js';
import { buildCommand } from '../../dist/platform/xml/user-platform.js';
import { formatPlatform } from '../../dist/platform/xml/write.js';
import { buildFixedPart } from '../../dist/check/simulator/compile.js';
import { exportRun } from '../../dist/tasks/export.js';
import { scratch, json, QUIET } from './cli.js';
import { inSimgrid } from './simgrid.js';

export const STRICT = ['-Wall', '-Wextra', '-Wshadow', '-Wpedantic', '-Werror'];

let fixedPart;

async function libraryWith(tables) {
  return { platform: withTables(await (fixedPart ??= buildFixedPart({}, new Reporter())), tables) };
}

/** A result's compiled platform, for `inSimgrid`. `edit` changes its XML; or it reads that from `beside`. */
export function compiledOf(result, edit = (xml) => xml, beside = undefined) {
  const xml = edit(formatPlatform(result.route, result.settings, result.platform));
  return libraryWith(runTables(result)({ xml, beside }));
}

/** The tables of export --noise, on the fixed part that is built already. */
export function noisyOf(result) {
  return libraryWith(exportedTables(result, result.model.spread));
}

/** Builds a source file with the documented command, and warnings as errors. Gives a platform for `inSimgrid`. */
export async function compilePlatform(source) {
  const { command, library } = buildCommand(source);
  await execa('sh', ['-c', `${command} ${STRICT.join(' ')}`]);
  return { platform: { library } };
}

export async function exportPlatform(t, run, noise = false) {
  const output = join(scratch(t), 'platform.cpp');
  await exportRun(run, { format: 'cpp', output, noise });
  return compilePlatform(output);
}

/** One round trip for each of the sizes, in bursts as calibrate measures them. */
export function simulateBursts(platform, sizes) {
  const bursts = [...groupBy(sizes, (size) => size)].flatMap(([size, { length }]) =>
    Array.from({ length: Math.ceil(length / 10) }, (_, burst) =>
      timingRequest(['PingPong', size, Math.min(10, length - 10 * burst)]),
    ),
  );
  return inSimgrid(platform, async (session) =>
    samplesOf({ PingPong: (await runTimings(session, bursts)).flat() }, 'roundTrip'),
  );
}

/** Simulated over measured, for five percentiles of the round trip in each of three classes of sizes. */
export async function percentileRatios(platform, measured, { segments }) {
  const simulated = await simulateBursts(
    platform,
    measured.map(({ sizeBytes }) => sizeBytes),
  );
  const classes = { small: [0, 1024], medium: [1024, 65_536], large: [65_536, Infinity] };
  return Object.entries(classes).flatMap(([name, [from, end]]) => {
    // Over the fitted time, because within a class the size would otherwise hide the noise.
    const [ours, theirs] = [simulated, measured].map((rows) =>
      rows
        .filter(({ sizeBytes }) => sizeBytes >= from && sizeBytes < end)
        .map(({ sizeBytes, seconds }) => seconds / predict(segments, sizeBytes)),
    );
    return [10, 25, 50, 75, 90].map((percentile) => ({
      what: `${name}, ${percentile}th`,
      ratio: quantile(ours, percentile / 100) / quantile(theirs, percentile / 100),
    }));
  });
}

export async function roundTripsIn(folder, prefix) {
  return samplesOf((await readRun(await openSource(folder), prefix, () => {})).timings, 'roundTrip');
}

/** Fits a public run into `output`, and gives those ratios for its platform with noise. */
export async function noisyRatios({ folder, flags }, output) {
  const result = await json(['fit', folder, '-o', output, ...QUIET, ...flags]);
  const { prefix, model } = result;
  return percentileRatios(await noisyOf(result), await roundTripsIn(folder, prefix), model.curves.roundTrip);
}
