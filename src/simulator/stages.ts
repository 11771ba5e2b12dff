// The simulations in which each part of a run is replayed.
import { at } from '../base/lists.js';
import { secondHalf } from '../core/layout.js';
import { canSimulate } from '../experiments/capacity.js';
import { PATTERN_NAMES, PATTERNS, type PatternName } from '../experiments/table.js';
import { formatPlatform, hostsFor } from '../platform/write.js';
import type { PatternPoint } from '../schema/model.js';
import type { CalibrationResult } from '../schema/result.js';
import type { ReplayPoints } from './replay.js';
import type { Simulation } from './simulate.js';

type Written = Pick<CalibrationResult, 'route' | 'settings' | 'platform' | 'model'>;

/** A run's files, where the user may have edited them. */
export interface OnDisk {
  platform?: string;
  /** Each once. */
  hosts?: string[];
}

export class Stages {
  constructor(
    private readonly result: Written,
    private readonly onDisk: OnDisk = {},
  ) {}

  /** The calibrated pair: the first host of each half. */
  get pair(): Simulation {
    const nodes = Math.max(2, this.result.platform.nodes);
    const { platform, names } = this.#withNodes(nodes);
    return { platform, hosts: [at(names, 0), names[secondHalf(names.length)] ?? at(names, 0)] };
  }

  get sameHost(): Simulation {
    const { platform, hosts } = this.pair;
    return { platform, hosts: [at(hosts, 0), at(hosts, 0)] };
  }

  /** The first ranks of the measured allocation, or else the pair. */
  ranks(count: number | undefined): Simulation {
    const { cluster } = this.result.model;
    if (!cluster || count === undefined) return this.pair;
    const { platform, names } = this.#withNodes(cluster.hosts.length);
    return { platform, hosts: cluster.hostOfRank.slice(0, count).map((host) => at(names, host % names.length)) };
  }

  /** The measured patterns that can be simulated, by the ranks that they need. */
  get patterns(): Map<number | undefined, ReplayPoints> {
    const { patterns, cluster } = this.result.model;
    const byRanks = new Map<number | undefined, Partial<Record<PatternName, PatternPoint[]>>>();
    for (const name of PATTERN_NAMES) {
      for (const point of patterns[name] ?? []) {
        if (name === 'Self' || !canSimulate(name, point)) continue;
        const ranks = PATTERNS[name].flows ? cluster?.hostOfRank.length : point.scale;
        const some = byRanks.get(ranks) ?? {};
        (some[name] ??= []).push(point);
        byRanks.set(ranks, some);
      }
    }
    return byRanks;
  }

  /** The files on disk serve if they are of that size. */
  #withNodes(nodes: number): { platform: string; names: string[] } {
    const { route, settings, platform } = this.result;
    const { platform: text, hosts } = nodes === platform.nodes ? this.onDisk : ({} as OnDisk);
    return {
      platform: text ?? formatPlatform(route, settings, { ...platform, nodes }),
      names: hosts ?? hostsFor(Array<number>(nodes).fill(1)),
    };
  }
}
