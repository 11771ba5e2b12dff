// The library. It never prints or exits. Everything exported here is kept in every later release.
export { apply } from './tasks/apply.js';
export { calibrate } from './tasks/calibrate.js';
export { compare } from './tasks/compare.js';
export { exportRun } from './tasks/export.js';
export { findBreakpoints } from './tasks/find-breakpoints.js';
export { fit } from './tasks/fit.js';
export { openProber } from './tasks/open-prober.js';
export { speed } from './tasks/speed.js';
export { validate } from './tasks/validate.js';
export { SmpituneError } from './base/errors.js';

export type { LaunchOptions } from './launch/options.js';
export type { ProgressEvent } from './core/progress.js';
export type { Protocol, Thresholds, Warning } from './schema/common.js';
export type { CalibrationResult } from './schema/result.js';
export type { BreakpointsResult } from './schema/search.js';
export type { ApplyOptions, ApplyResult } from './tasks/apply.js';
export type { CalibrateOptions } from './tasks/steps/calibrate-options.js';
export type { CompareOptions, CompareResult } from './tasks/compare.js';
export type { ExportOptions, ExportResult } from './tasks/export.js';
export type { FindBreakpointsOptions } from './tasks/find-breakpoints.js';
export type { FitOptions } from './tasks/fit.js';
export type { Prober } from './tasks/open-prober.js';
export type { SpeedOptions, SpeedResult } from './tasks/speed.js';
export type { ValidateOptions, ValidationResult } from './tasks/validate.js';
