import { existsSync, readFileSync } from 'node:fs';
import type { Reporter } from '../../base/progress.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { fixedPartIfAny } from '../../check/simulator/compile.js';
import { engineFor, libraryOf, type Engine } from '../../check/simulator/engine.js';
import type { SimulatorOptions } from '../../check/simulator/simulate.js';
import { DerivedFiles } from '../../files/derived.js';
import { refitAdvice, type LoadedResult } from './refit.js';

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
