// The simulations in which each part of a run is repeated.
import { at, groupBy } from '../../base/lists.js';
import { areOneHost, secondHalf, type UsedHosts } from '../../base/layout.js';
import { canSimulate } from '../../base/experiments/capacity.js';
import { PATTERN_NAMES, PATTERNS, type PatternName } from '../../base/experiments/table.js';
import { usedHostsOf } from '../../platform/links/tree.js';
import { formatPlatform, hostsFor } from '../../platform/xml/write.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { SimulatedPoints } from './experiments.js';
import type { Simulation } from './simulate.js';

type Written = Pick<CalibrationResult, 'route' | 'settings' | 'platform' | 'model' | 'hosts'>;

/** A run's files, where the user may have edited them. */
export interface OnDisk {
  platform?: string;
  /** Each once. */
  hosts?: string[];
}

/** Further hosts on which no rank runs change no time, and SimGrid would load them for each simulation. */
const MOST_IDLE_NODES = 256;

/** Each is on the printed platform and hostfile, unless that has too few hosts for it. */
export class Setups {
  /** The most hosts that a simulation has needed beyond those of the printed platform. */
  grownTo: number | undefined;

  constructor(
    private readonly result: Written,
    private readonly onDisk: OnDisk = {},
  ) {}

  /** The calibrated pair: the first host of each half; or for a pair that shared a host, one with room for both. */
  get pair(): Simulation {
    const { hosts, platform: size } = this.result;
    if (areOneHost(hosts) && size.cores > 1) return this.sameHost;
    const { cluster } = this.result.model;
    if (cluster && size.tree) {
      const { platform, names } = this.#withNodes(cluster.hosts.length);
      return { platform, hosts: usedHostsOf(cluster).halves.map((half) => at(names, at(half, 0) % names.length)) };
    }
    const { platform, names } = this.#withNodes(2);
    return { platform, hosts: [at(names, 0), names[secondHalf(names.length)] ?? at(names, 0)] };
  }

  get sameHost(): Simulation {
    const { platform, names } = this.#withNodes(1);
    return { platform, hosts: [at(names, 0), at(names, 0)] };
  }

  /** So many ranks on each of the first hosts. */
  filled(perHost: readonly number[]): Simulation {
    const { platform, names } = this.#withNodes(perHost.length);
    return {
      platform,
      hosts: perHost.flatMap((ranks, host) => Array<string>(ranks).fill(at(names, host % names.length))),
    };
  }

  /** The ranks of the measured allocation that ran a pattern at this scale, or as few hosts as its flows need. */
  ranks(name: PatternName, scale: number | undefined): Simulation {
    const { cluster } = this.result.model;
    if (!cluster || scale === undefined) return this.pair;
    const { platform, names } = this.#withNodes(cluster.hosts.length);
    const used = usedHostsOf(cluster);
    const { counts } = PATTERNS[name];
    const hosts = !counts
      ? used.team(scale)
      : counts === 'senders'
        ? used.halves.flatMap((half) => Array<number>(scale).fill(at(half, 0)))
        : loadedHosts(used, counts === 'ring' ? 2 : scale);
    // On a larger platform of two halves, each measured host stays in its half.
    const [half, shift] = [
      secondHalf(cluster.hosts.length),
      secondHalf(names.length) - secondHalf(cluster.hosts.length),
    ];
    const placeOf = (host: number): number =>
      (host < half || this.result.platform.tree ? host : host + Math.max(0, shift)) % names.length;
    return { platform, hosts: hosts.map((host) => at(names, placeOf(host))) };
  }

  /** The measured patterns that can be simulated: those of the pair, and the others by the simulation that they need. */
  get patterns(): { ofPair: SimulatedPoints; wide: { simulation: Simulation; points: SimulatedPoints }[] } {
    const all = PATTERN_NAMES.flatMap((name) =>
      (this.result.model.patterns[name] ?? [])
        .filter((point) => PATTERNS[name].group !== 'self' && canSimulate(name, point))
        .map((point) => ({ name, point })),
    );
    type Some = typeof all;
    const pointsOf = (some: Some): SimulatedPoints =>
      Object.fromEntries(
        [...groupBy(some, ({ name }) => name)].map(([name, own]) => [name, own.map(({ point }) => point)]),
      );
    // The hosts of the fullest load of a kind serve its lighter ones too.
    const kinds = groupBy(
      all.filter(({ point }) => point.scale !== undefined),
      ({ name, point }) => (PATTERNS[name].flows ? name : point.scale),
    );
    return {
      ofPair: pointsOf(all.filter(({ point }) => point.scale === undefined)),
      wide: [...kinds.values()].map((some) => ({
        simulation: this.ranks(at(some, -1).name, at(some, -1).point.scale),
        points: pointsOf(some),
      })),
    };
  }

  #withNodes(needed: number): { platform: string; names: string[] } {
    const { route, settings, platform } = this.result;
    const nodes = Math.max(needed, this.onDisk.platform ? platform.nodes : Math.min(platform.nodes, MOST_IDLE_NODES));
    if (nodes > platform.nodes) this.grownTo = Math.max(nodes, this.grownTo ?? 0);
    const { platform: text, hosts } = nodes === platform.nodes ? this.onDisk : ({} as OnDisk);
    return {
      platform: text ?? formatPlatform(route, settings, { ...platform, nodes }),
      names: hosts ?? hostsFor(Array<number>(nodes).fill(1)),
    };
  }
}

/** Up to `pairs` of each half, in numbers that the probe splits into the same halves again. */
function loadedHosts({ halves: [first, second] }: UsedHosts, pairs: number): number[] {
  const count = Math.min(pairs, first.length, second.length);
  return [...first.slice(0, Math.min(pairs, count + 1)), ...second.slice(0, count)];
}
