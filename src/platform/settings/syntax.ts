// How SimGrid's settings are spelled.
import { escapeXml, significant } from '../../base/format.js';
import { MAX_MESSAGE_BYTES } from '../../base/limits.js';
import { at } from '../../base/lists.js';
import { THRESHOLD_SETTINGS, type FiniteThresholds } from '../../base/protocols.js';

/** Values by name, such as `smpi/os`. */
export type Settings = Record<string, string>;

/** One `limit:value:value` entry of a piecewise setting. */
export interface Step {
  limit: number;
  values: number[];
}

/** A host can have these as properties of its own, which win. */
export const OVERHEAD_SETTINGS = ['smpi/os', 'smpi/or', 'smpi/ois'];

export function without(settings: Settings, names: readonly string[]): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !names.includes(name)));
}

export function thresholdSettings({ asyncSmall, sendIsDetached }: FiniteThresholds): Settings {
  return {
    [THRESHOLD_SETTINGS.asyncSmall]: String(asyncSmall),
    [THRESHOLD_SETTINGS.sendIsDetached]: String(sendIsDetached),
  };
}

export function formatNumber(value: number): string {
  const rounded = significant(value, 7);
  return rounded !== 0 && rounded < 1e-3 ? rounded.toExponential() : String(rounded);
}

/** Limits are plain digits, because SimGrid reads `4e+05` as 4. A step that changes nothing is left out. */
export function formatSteps(steps: readonly Step[]): string {
  const byLimit = new Map(
    steps.map(({ limit, values }) => [Math.min(limit, MAX_MESSAGE_BYTES), values.map(formatNumber).join(':')]),
  );
  return [...byLimit]
    .filter(([, values], index, all) => values !== all[index - 1]?.[1])
    .map(([limit, values]) => `${limit}:${values}`)
    .join(';');
}

export function parseSteps(text: string): Step[] {
  return text.split(';').map((entry) => {
    const [limit = 0, ...values] = entry.split(':').map(Number);
    return { limit, values };
  });
}

/** A step applies to the sizes above its limit, and the first also to 0. */
export function valuesAt(steps: readonly Step[], size: number): number[] {
  return (steps.findLast(({ limit }) => size > limit) ?? at(steps, 0)).values;
}

export function overheadAt(steps: readonly Step[], size: number): number {
  const [seconds = 0, secondsPerByte = 0] = valuesAt(steps, size);
  return seconds + secondsPerByte * size;
}

export function formatProps(settings: Settings): string[] {
  return Object.entries(settings).map(([id, value]) => `<prop id="${escapeXml(id)}" value="${escapeXml(value)}"/>`);
}

export function formatFlags(settings: Settings): string[] {
  return Object.entries(settings).map(([name, value]) => `--cfg=${name}:${value}`);
}

/** The block in the old tool's layout. */
export function formatConfig(settings: Settings): string {
  return ['<config id="General">', ...formatProps(settings).map((prop) => ` ${prop}`), '</config>'].join('\n');
}
