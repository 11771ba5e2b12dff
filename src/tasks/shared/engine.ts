// Which of a run's two platforms is simulated.
import { existsSync, readFileSync } from 'node:fs';
import { withTables } from '../../compiled/library.js';
import { runTables } from '../../compiled/tables.js';
import { Reporter } from '../../base/progress.js';
import { DerivedFiles } from '../../files/derived.js';
import { SUFFIXES } from '../../files/names.js';
import { formatPlatform } from '../../platform/write.js';
import type { PlatformKind } from '../../schema/common.js';
import type { CalibrationResult } from '../../schema/result.js';
import { fixedPartIfAny } from '../../simulator/compile.js';
import type { Simulation, SimulatorOptions } from '../../simulator/simulate.js';
import { refitAdvice, type LoadedResult } from './refit.js';

export interface Engine {
  kind: PlatformKind;
  /** Puts a simulation on the run's XML, edited or not, onto this platform. */
  carry(simulation: Simulation): Simulation;
}

export const CLASSIC: Engine = { kind: 'xml', carry: (simulation) => simulation };

/** The library is put together anew, so one that came from another machine or another fit is never loaded. */
export function engineFor(result: CalibrationResult, fixedPart: Buffer | undefined): Engine {
  if (!fixedPart) return CLASSIC;
  const tablesFor = runTables(result);
  return {
    kind: 'compiled',
    carry: ({ platform, ...rest }) => ({
      ...rest,
      platform: typeof platform === 'string' ? withTables(fixedPart, tablesFor({ xml: platform })) : platform,
    }),
  };
}

/** The library in a run's folder. It reads the XML beside it. */
export function libraryOf(result: CalibrationResult, fixedPart: Buffer): Buffer {
  const xml = formatPlatform(result.route, result.settings, result.platform);
  return withTables(fixedPart, runTables(result)({ xml, beside: result.prefix + SUFFIXES.platform }));
}

/** For a command that simulates a run. It says so if the library in the run's folder is not the one that it builds. */
export async function openEngine(
  loaded: LoadedResult,
  result: CalibrationResult,
  options: SimulatorOptions & { xml?: boolean },
  reporter: Reporter,
): Promise<Engine> {
  const fixedPart = await fixedPartIfAny(options, '.', reporter);
  const path = loaded.folder === undefined ? undefined : new DerivedFiles(loaded.folder, result.prefix).path('library');
  if (
    fixedPart &&
    path !== undefined &&
    !(existsSync(path) && readFileSync(path).equals(libraryOf(loaded.result, fixedPart)))
  ) {
    const state = existsSync(path) ? 'was written on another machine or by another fit' : 'is not there';
    reporter.notice(
      `${path} ${state}, so the compiled platform is built in memory. ${refitAdvice('To write it, run', loaded)}`,
    );
  }
  return engineFor(result, fixedPart);
}
