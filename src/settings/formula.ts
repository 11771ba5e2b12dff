// What SimGrid computes for the probe's experiments on an idle route, worked out from the settings' own text.
import { at } from '../base/lists.js';
import { THRESHOLD_SETTINGS } from '../core/protocols.js';
import type { Operation } from '../experiments/timings.js';
import type { Route } from '../schema/result.js';
import { DEFAULT_WTIME_SECONDS, ENVELOPE_BYTES, PRECISION_SECONDS } from './constants.js';
import { usableBandwidth } from './nominal.js';
import { overheadAt, parseSteps, valuesAt, type Settings, type Step } from './syntax.js';

export type Predictor = (operation: Operation, sizeBytes: number) => number;

export function formulaFor(settings: Settings, route: Route): Predictor {
  const stepsOf = (name: string): Step[] => parseSteps(settings[name] ?? '');
  const overhead = (steps: Step[]) => (size: number) => asSleep(overheadAt(steps, size));
  const factor = (steps: Step[]) => (size: number) => at(valuesAt(steps, size), 0);
  const [os, or, ois] = [overhead(stepsOf('smpi/os')), overhead(stepsOf('smpi/or')), overhead(stepsOf('smpi/ois'))];
  const [latencyFactor, bandwidthFactor] = [factor(stepsOf('smpi/lat-factor')), factor(stepsOf('smpi/bw-factor'))];
  const clock = asSleep(Number(settings['smpi/wtime'] ?? DEFAULT_WTIME_SECONDS));

  return (operation, size) => {
    const carried = size + ENVELOPE_BYTES;
    const wire =
      route.latencySeconds * latencyFactor(carried) + carried / (usableBandwidth(route) * bandwidthFactor(carried));
    const blocking = size >= Number(settings[THRESHOLD_SETTINGS.sendIsDetached]);
    const eager = size < Number(settings[THRESHOLD_SETTINGS.asyncSmall]);
    switch (operation) {
      case 'roundTrip':
        return blocking ? 2 * (clock + wire) : clock + 2 * (os(size) + wire + or(size));
      case 'send':
        return clock + (blocking ? wire : os(size));
      case 'isend':
        return clock + ois(size);
      case 'recv':
        return clock + (eager ? 0 : wire) + (blocking ? 0 : or(size));
    }
  };
}

function asSleep(seconds: number): number {
  return seconds > 0 ? Math.max(seconds, PRECISION_SECONDS) : 0;
}
