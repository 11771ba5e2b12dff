// Advice to write a run's files again.
import { existsSync } from 'node:fs';
import { DerivedFiles } from '../../files/derived.js';
import { DERIVED } from '../../files/names.js';
import { findStems } from '../../files/run.js';
import { holdsRun, listFolder } from '../../files/source.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { refitCommand } from '../../report/wording/commands.js';

export interface LoadedResult {
  result: CalibrationResult;
  /** As the user named it. */
  path: string;
  /** The folder that holds its files now, if they are on disk. */
  folder: string | undefined;
}

/** `lead` comes before the command. Where none would run, or it would replace a file of the user's, the advice says so. */
export function refitAdvice(lead: string, { result, path, folder }: LoadedResult): string {
  const source = result.fitted?.source ?? folder ?? path;
  const hasTimings = source === folder ? findStems({ names: listFolder(folder) }).length > 0 : existsSync(source);
  if (!hasTimings || (source === path && !holdsRun(path)))
    return 'Its timings are not here, so fit them again where they are.';
  if (folder === undefined) return `${lead}: ${refitCommand(result, path)}`;
  const files = new DerivedFiles(folder, result.prefix);
  // A fit reads edited limits, and leaves them alone.
  const kept = DERIVED.find((kind) => kind !== 'breakpoints' && ['edited', 'foreign'].includes(files.state(kind)));
  if (kept === undefined) return `${lead}: ${refitCommand(result, folder)}`;
  let output = `${result.prefix}-refit`;
  for (let copy = 2; existsSync(output); copy++) output = `${result.prefix}-refit-${copy}`;
  return `${files.path(kept)} is yours, so this goes into another folder. ${lead}: ${refitCommand(result, folder, output)}`;
}
