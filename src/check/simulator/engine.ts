// Which of a run's two platforms is simulated.
import { withTables } from '../../platform/compiled/library.js';
import { runTables } from '../../platform/compiled/tables.js';
import { SUFFIXES } from '../../files/names.js';
import { formatPlatform } from '../../platform/xml/write.js';
import type { PlatformKind } from '../../base/schema/common.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Simulation } from './simulate.js';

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
