import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { badFile, badOption, SmpituneError } from '../base/errors.js';
import { Reporter, type TaskOptions } from '../core/progress.js';
import { readText } from '../files/text.js';
import { assertWritable, makeFolder, writeWhole } from '../files/write.js';
import { parseXml } from '../files/xml.js';
import { withSettings } from '../platform/edit.js';
import { readRoute } from '../platform/user-route.js';
import type { Thresholds, Warning } from '../schema/common.js';
import type { Route } from '../schema/platform.js';
import { rescale } from '../settings/settings.js';
import { withoutHostSpeed } from '../settings/speed.js';
import type { Settings } from '../settings/syntax.js';
import { loadResult, withCurrentSettings } from './steps/load-result.js';
import { checkRouteOptions, type ModelOptions } from './steps/model-options.js';

export interface ApplyOptions extends TaskOptions, Pick<ModelOptions, 'prefix' | 'bandwidth' | 'latency' | 'force'> {
  output: string;
}

export interface ApplyResult {
  format: 1;
  output: string;
  thresholds: Thresholds;
  /** As a lone flow gets it. */
  route: Route;
  settings: Settings;
  /** The earlier settings that are gone, as they were spelled. */
  replaced: string[];
  warnings: Warning[];
}

/** Writes a copy of the user's platform with the run's settings, rescaled to its links. */
export async function apply(run: string, platformPath: string, options: ApplyOptions): Promise<ApplyResult> {
  checkRouteOptions(options);
  const { output } = options;
  const reporter = new Reporter(options);
  const file = readText(platformPath);
  const root = parseXml(file);
  if (root.name !== 'platform' || root.children.length === 0) {
    throw badFile(
      root.place,
      'it is not a SimGrid platform with hosts.',
      'Give the run first, then a file whose root is <platform>.',
    );
  }
  const route = readRoute(root, { bytesPerSecond: options.bandwidth, latencySeconds: options.latency }, reporter.warn);
  const result = withCurrentSettings((await loadResult(run, options.prefix, reporter)).result, reporter);
  const settings = rescale(withoutHostSpeed(result.settings), result.route, route);
  const { text, replaced } = withSettings(file.text, root, settings);

  assertWritable(dirname(output), '-o');
  if (existsSync(output)) assertReplaceable(output, platformPath, text, options.force);
  makeFolder(dirname(output));
  writeWhole(new Map([[output, text]]));
  return { format: 1, output, thresholds: result.thresholds, route, settings, replaced, warnings: reporter.warnings };
}

function assertReplaceable(output: string, input: string, text: string, force = false): void {
  const [a, b] = [statSync(output), statSync(input)];
  if (a.dev === b.dev && a.ino === b.ino)
    throw badOption('The output is the input platform, which is never changed.', 'Name a new file with -o.');
  if (!a.isFile()) throw badOption(`${output} is not a plain file.`, 'Name a new file with -o.');
  if (!force && readText(output).text !== text) {
    throw new SmpituneError(
      'input',
      'would-overwrite',
      `${output} already exists.`,
      'Name another file with -o, or replace it with --force.',
    );
  }
}
