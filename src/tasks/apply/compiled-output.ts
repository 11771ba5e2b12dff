// The output of apply --compiled: a user's XML platform under the compiled model.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { badOption, SmpituneError } from '../../base/errors.js';
import { bothWaysOf } from '../../platform/links/both-ways.js';
import { withTables } from '../../platform/compiled/library.js';
import { appliedTables, type Hardware } from '../../platform/compiled/tables.js';
import { Reporter } from '../../base/progress.js';
import {
  chosenCollectives,
  configure,
  type PlatformFile,
  type UserPlatform,
} from '../../platform/xml/user-platform.js';
import type { Route } from '../../base/schema/platform.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Settings } from '../../platform/settings/syntax.js';
import { buildFixedPart } from '../../check/simulator/compile.js';
import { Setups } from '../../check/simulator/setups.js';
import type { Simulation, SimulatorOptions } from '../../check/simulator/simulate.js';
import { engineFor } from '../../check/simulator/engine.js';

export interface Output {
  text: string | Uint8Array;
  replaced: string[];
  /** The same, as SimGrid is given it. */
  file: PlatformFile;
  /** For a compiled one: the pair on the run's own compiled platform, and that one's limiter. */
  reference?: { pair: Simulation; limiterBytesPerSecond: number | null };
}

export async function compiledOutput(
  result: CalibrationResult,
  platform: UserPlatform,
  options: SimulatorOptions & { output: string; isEdited: boolean },
  reporter: Reporter,
): Promise<(route: Route, settings: Settings) => Output> {
  const { xml, path } = platform;
  if (!xml)
    throw badOption(
      `${path} is compiled already.`,
      'Leave out --compiled, or add the model to its source with smpitune export.',
    );
  const fixedPart = await buildFixedPart(options, reporter).catch((error: unknown) => {
    throw error instanceof SmpituneError
      ? error.withAdvice('Or leave out --compiled, for the classic settings.')
      : error;
  });
  const reference = {
    pair: engineFor(result, fixedPart).carry(new Setups({ ...result, hosts: [] }).pair),
    limiterBytesPerSecond: bothWaysOf(result).limiter,
  };
  // The library reads the user's file at each start, which it cannot do with a pipe, or once its hosts have another speed.
  const isReadable = statSync(path).isFile() && !options.isEdited;
  if (!isReadable)
    reporter.notice(
      `The output holds a copy of ${path}, ${options.isEdited ? 'with the new speeds' : 'which is no plain file'}. After an edit to it, apply again.`,
    );
  const folder = dirname(resolve(options.output));
  const beside = isReadable
    ? relative(existsSync(folder) ? realpathSync(folder) : folder, realpathSync(path))
    : undefined;
  return (route, settings) => {
    const { replaced } = configure(platform, settings);
    const library = (hardware: Hardware): Buffer =>
      withTables(
        fixedPart,
        appliedTables(result, hardware, { route, settings, replaced, chosen: chosenCollectives(platform).covered }),
      );
    const file = { platform: library({ xml: xml.text }), folder: dirname(path) };
    return { text: library({ xml: xml.text, beside }), replaced, file, reference };
  };
}
