// What SimGrid computes for the probe's experiments on an idle route, worked out from the settings' own text.
import { at } from '../../base/lists.js';
import { THRESHOLD_SETTINGS } from '../../base/protocols.js';
import type { PatternName } from '../../base/experiments/table.js';
import type { Operation } from '../../base/experiments/timings.js';
import type { PatternPoint } from '../../base/schema/model.js';
import type { Route } from '../../base/schema/platform.js';
import { DEFAULT_WTIME_SECONDS, ENVELOPE_BYTES, PRECISION_SECONDS } from '../../base/simgrid.js';
import { usableBandwidth } from '../links/nominal.js';
import { capacitiesOf, FITTED_PATTERNS, PATTERN_TIMES, type Costs } from './pattern-times.js';
import { overheadAt, parseSteps, valuesAt, type Settings, type Step } from '../settings/syntax.js';

export type Predictor = (operation: Operation, sizeBytes: number) => number;

/** Undefined for a pattern that it cannot predict. */
export type PatternPredictor = (
  pattern: PatternName,
  point: Pick<PatternPoint, 'sizeBytes' | 'scale'>,
) => number | undefined;

export function formulaFor(settings: Settings, route: Route): Predictor {
  const [costsAt, clock] = [costsFor(settings, route), clockOf(settings)];
  return (operation, size) => {
    const { os, or, ois, latency, transfer, blocking } = costsAt(size);
    const wire = latency + transfer;
    switch (operation) {
      case 'roundTrip':
        return blocking ? 2 * (clock + wire) : clock + 2 * (os + wire + or);
      case 'send':
        return clock + (blocking ? wire : os);
      case 'isend':
        return clock + ois;
      case 'recv':
        return clock + (size < Number(settings[THRESHOLD_SETTINGS.asyncSmall]) ? 0 : wire) + or;
    }
  };
}

export function patternFormulaFor(settings: Settings, route: Route, limiter: number | null): PatternPredictor {
  const [costsAt, clock] = [costsFor(settings, route), clockOf(settings)];
  const empty = costsAt(0);
  const conditions = {
    ...capacitiesOf(route, limiter),
    acknowledgement: empty.os + empty.latency + empty.transfer + empty.or,
  };
  return (name, { sizeBytes }) => {
    const pattern = FITTED_PATTERNS.find((some) => some === name);
    return pattern && clock + PATTERN_TIMES[pattern](costsAt(sizeBytes), conditions);
  };
}

export function costsFor(settings: Settings, route: Route): (sizeBytes: number) => Costs {
  const stepsOf = (name: string): Step[] => parseSteps(settings[name] ?? '');
  const overhead = (steps: Step[]) => (size: number) => asSleep(overheadAt(steps, size));
  const factor = (steps: Step[]) => (size: number) => at(valuesAt(steps, size + ENVELOPE_BYTES), 0);
  const [os, or, ois] = [overhead(stepsOf('smpi/os')), overhead(stepsOf('smpi/or')), overhead(stepsOf('smpi/ois'))];
  const [latencyFactor, bandwidthFactor] = [factor(stepsOf('smpi/lat-factor')), factor(stepsOf('smpi/bw-factor'))];
  return (size) => {
    const blocking = size >= Number(settings[THRESHOLD_SETTINGS.sendIsDetached]);
    return {
      os: blocking ? 0 : os(size),
      or: blocking ? 0 : or(size),
      ois: ois(size),
      latency: route.latencySeconds * latencyFactor(size),
      transfer: (size + ENVELOPE_BYTES) / (usableBandwidth(route) * bandwidthFactor(size)),
      blocking,
    };
  };
}

function clockOf(settings: Settings): number {
  return asSleep(Number(settings['smpi/wtime'] ?? DEFAULT_WTIME_SECONDS));
}

function asSleep(seconds: number): number {
  return seconds > 0 ? Math.max(seconds, PRECISION_SECONDS) : 0;
}
