import { badOption } from '../../base/errors.js';

export interface Verdict {
  /** b / a - 1. */
  change: number;
  /** The change that the spread between launches could explain; null if neither run knows its launches. */
  noise: number | null;
  differs: boolean;
}

export function verdictOn(a: number, b: number, tolerance: number, noise: number | null): Verdict {
  // Larger over smaller, so that it does not depend on the order of the two runs.
  const gap = Math.max(a / b, b / a) - 1;
  return { change: b / a - 1, noise, differs: gap > tolerance + (noise ?? 0) + 1e-9 };
}

export function assertTolerance(tolerance: number): void {
  if (!(tolerance >= 0))
    throw badOption(`The tolerance is ${tolerance}.`, 'Give --tolerance a share, such as 10% or 0.1.');
}
