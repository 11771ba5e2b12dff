// The changes that a recording can be replayed with.
import { availableParallelism, freemem } from 'node:os';
import { badOption } from '../../base/errors.js';
import { PLAIN_PLATFORM } from '../../base/schema/platform.js';
import { numbered } from '../../base/tree.js';
import { withFreeMessages } from '../../platform/compiled/tables.js';
import { SAFE_ALLTOALL } from '../../platform/settings/selectors.js';
import { thresholdSettings, type Settings } from '../../platform/settings/syntax.js';
import { formatPlatform, nodeName } from '../../platform/xml/write.js';
import type { Simulation } from '../simulator/simulate.js';
import { NEUTRAL_SETTINGS } from '../simulator/survey.js';

const FACTORS = ['latency', 'bandwidth', 'speed'] as const;

export type Change = Record<(typeof FACTORS)[number], number> & { isIdeal: boolean };

export const UNCHANGED: Change = { latency: 1, bandwidth: 1, speed: 1, isIdeal: false };

/** Beyond it, times fall below SimGrid's precision or lose theirs. */
const MOST_FACTOR = 1e4;

/** A message of 1 GiB then takes SimGrid's precision. */
const IDEAL_BYTES_PER_SECOND = 1e18;

/** Of the memory that is free. */
const MEMORY_SHARE = 0.8;

export function parseChange(text: string): Change {
  const refuse = (cause: string): never => {
    throw badOption(
      `--what-if "${text}": ${cause}.`,
      'Give ideal, or factors such as latency=2,bandwidth=0.5,speed=2.',
    );
  };
  const [change, seen] = [{ ...UNCHANGED }, new Set<string>()];
  for (const part of text.split(',').map((some) => some.trim())) {
    const [name = '', value = ''] = part.split(/\s*=\s*(.*)/s);
    const factor = FACTORS.find((some) => some === name);
    if (seen.has(name)) refuse(`it has ${name} twice`);
    seen.add(name);
    if (part === 'ideal') change.isIdeal = true;
    else if (!factor) refuse(`"${part}" is no change`);
    else if (!/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value)) refuse(`${name} needs a plain factor, with no unit`);
    else if (!(Math.max(Number(value), 1 / Number(value)) <= MOST_FACTOR))
      refuse(`a factor lies between ${1 / MOST_FACTOR} and ${MOST_FACTOR}`);
    else change[factor] = Number(value);
  }
  if (change.isIdeal && (seen.has('latency') || seen.has('bandwidth')))
    refuse('an ideal network has no latency or bandwidth to change');
  return change;
}

/** Every message and call is free. A send that is a rendezvous on the real platform still waits for its receiver. */
export function idealSimulation({ platform, hosts }: Simulation, blockingBytes: number): Simulation {
  const settings = {
    ...NEUTRAL_SETTINGS,
    ...thresholdSettings({ asyncSmall: 0, sendIsDetached: blockingBytes }),
    'smpi/test': '0',
    'smpi/iprobe': '0',
  };
  const route = { latencySeconds: 0, bytesPerSecond: IDEAL_BYTES_PER_SECOND };
  const nodes = numbered(hosts);
  const xmlWith = (own: Settings): string =>
    formatPlatform(route, own, { ...PLAIN_PLATFORM, nodes: hosts.length, loopback: route });
  const library =
    platform instanceof Uint8Array ? withFreeMessages(Buffer.from(platform), xmlWith(settings)) : undefined;
  return { platform: library ?? xmlWith({ ...settings, ...SAFE_ALLTOALL }), hosts: nodes.map(nodeName) };
}

/** How many simulations of that memory can run at once. */
export function sideBySide(memoryBytes: number): number {
  const fitting = Math.floor(
    (MEMORY_SHARE * Math.min(freemem(), process.constrainedMemory() || Infinity)) / memoryBytes,
  );
  return Math.max(1, Math.min(availableParallelism(), fitting));
}
