import { SmpituneError } from '../base/errors.js';
import { at } from '../base/lists.js';
import { describeLayout, UsedHosts } from '../base/layout.js';
import { finiteThresholds } from '../base/protocols.js';
import type { Experiment } from '../base/experiments/table.js';
import type { Timing, Timings } from '../base/experiments/timings.js';
import { measureCpuShare, timingRequest, timingsFrom } from '../mpi/launch/requests.js';
import { Session } from '../mpi/launch/session.js';
import type { Target } from '../mpi/launch/target.js';
import type { Burst, Manifest } from '../base/schema/manifest.js';
import { CostModel } from './cost.js';
import { Pace, stopwatch } from './pace.js';
import { largestBuffer, plannedSizes } from './plan.js';
import { refineRounds } from './refine.js';
import { remainingBursts } from './remaining.js';
import { RunClock } from './run-clock.js';
import { timeWholeHosts, wholeHostSeries } from './whole-hosts.js';

/** Where a run is kept while it goes on. */
export interface Journal {
  append(experiment: Experiment, timings: readonly Timing[]): void;
  save(manifest: Manifest): void;
}

/** The planned time of one batch: how often progress is shown and the budget is checked. */
const BATCH_SECONDS = { resident: 0.4, relaunch: 3 };

/** The pilot has had the rest of the budget. */
const ROUNDS_SHARE = 0.92;

/** Runs what remains of a recorded plan, a launch to a round, and updates the manifest and `timings` as it goes. */
export class Execution {
  readonly #cost: CostModel;
  readonly #clock: RunClock;
  readonly #pace: Pace;
  readonly #perHost: number[] | undefined;
  readonly #isTight: boolean;

  constructor(
    private readonly target: Target,
    private readonly manifest: Manifest,
    private readonly timings: Timings,
    private readonly journal: Journal,
    private readonly onProgress: (fraction: number, secondsLeft: number) => void,
  ) {
    const { plan, layout } = manifest;
    this.#perHost = layout && new UsedHosts(layout).perHost;
    // Releases 1.0 and 1.1 timed every call in a tight loop, and had no burst. Their runs go on as they began.
    this.#isTight = !plan.rounds.flat().some(([experiment]) => experiment === 'SendBurst');
    this.#cost = new CostModel(plan.pilot, finiteThresholds(manifest));
    this.#clock = new RunClock(timings, manifest.launches.at(-1)?.startSeconds ?? 0);
    const shareLeft = 1 - manifest.roundsDone / plan.rounds.length;
    this.#pace = new Pace((plan.budgetSeconds ?? Infinity) * shareLeft * ROUNDS_SHARE);
  }

  async run(): Promise<void> {
    const { manifest } = this;
    while (manifest.roundsDone < manifest.plan.rounds.length) {
      const launching = stopwatch();
      await Session.with(this.target, 'timings', (session) => this.#runRound(session, launching()));
    }
    await this.#timeWholeHosts();
  }

  /** In a last launch of its own, where the plan has one that is not done. */
  async #timeWholeHosts(): Promise<void> {
    const { manifest } = this;
    const { wholeHosts, layout, plan } = manifest;
    if (!wholeHosts || wholeHosts.tables || !layout) return;
    this.target.reporter.stage('Timing whole hosts');
    const { tables, warning } = await Session.with(this.target, 'timings', (session) => {
      this.#assertSameHosts(session);
      return timeWholeHosts(session, wholeHostSeries(layout), wholeHosts.seconds, at(plannedSizes(plan), -1));
    });
    if (warning) {
      this.target.reporter.warn(warning);
      manifest.warnings.push(warning);
    }
    wholeHosts.tables = tables;
    this.journal.save(manifest);
  }

  #assertSameHosts({ hello }: Session): void {
    const { layout, partner } = this.manifest;
    // A pair that is kept apart sees only its own host.
    const hostCount = partner ? layout?.names.length : hello.hostCount;
    if (!layout || (hello.ranks === layout.hostOfRank.length && hostCount === layout.names.length)) return;
    const message = `The run has ${describeLayout(layout.hostOfRank)}, and this launch has ${hello.ranks} on ${hostCount}.`;
    throw new SmpituneError('run', 'hosts-changed', message, 'Run inside one allocation, with all of its hosts up.');
  }

  async #runRound(session: Session, launchSeconds: number): Promise<void> {
    const { manifest } = this;
    await this.#prepare(session);
    const bursts = remainingBursts(manifest, this.timings);
    const later = manifest.plan.rounds.slice(manifest.roundsDone + 1);
    const allowed = this.#pace.beginRound(
      this.#cost.bursts(bursts),
      this.#cost.bursts(later.flat()),
      later.length,
      launchSeconds,
    );

    let [done, spent] = [0, 0];
    while (done < bursts.length && (done === 0 || spent < allowed)) {
      const batch = this.#nextBatch(bursts, done, session);
      const seconds = await this.#runBatch(session, batch);
      [done, spent] = [done + batch.length, spent + seconds];
      this.#pace.spend(seconds, this.#cost.bursts(batch));
      this.onProgress(this.#pace.fraction, this.#pace.secondsLeft);
    }
    if (done < bursts.length) {
      // The order is random, so what is skipped favours no size.
      this.#warn(
        'budget-exceeded',
        'Measuring went slower than planned, so some repetitions were skipped to keep to the budget.',
        'Raise --budget, or use quieter hosts.',
      );
    }
    manifest.roundsDone++;
    this.journal.save(manifest);
  }

  async #prepare(session: Session): Promise<void> {
    const { manifest, timings } = this;
    const { plan, roundsDone } = manifest;
    const elapsed = stopwatch();
    this.#assertSameHosts(session);
    if (session.hello.hosts.join() !== manifest.hosts.join()) {
      this.#warn(
        'hosts-changed',
        'The launches of this run did not all use the same two hosts.',
        'To calibrate one pair, name its hosts or run inside one allocation.',
      );
    }
    const cpuShare = await measureCpuShare(session);
    if (session.resident) await this.#warmUp(session, largestBuffer(at(plan.rounds, roundsDone)));
    if (plan.refineAtRound === roundsDone) {
      plan.rounds = await refineRounds(session, {
        plan,
        fromRound: roundsDone,
        thresholds: finiteThresholds(manifest),
        timings,
      });
      plan.refineAtRound = null;
    }
    manifest.launches.push({ round: roundsDone, startSeconds: this.#clock.beginLaunch(), cpuShare });
    this.journal.save(manifest);
    if (session.resident) this.#pace.spend(elapsed());
  }

  /** The first transfer through a page of the buffer can be ten times slower than the next, so it is not timed. */
  async #warmUp(session: Session, sizeBytes: number): Promise<void> {
    await session.run([timingRequest(['PingPong', sizeBytes, 1])], { longestSeconds: this.#cost.roundTrip(sizeBytes) });
  }

  #nextBatch(bursts: readonly Burst[], from: number, session: Session): Burst[] {
    let room = session.resident ? BATCH_SECONDS.resident : BATCH_SECONDS.relaunch;
    const candidates = bursts.slice(from, from + session.batchLimit - 1);
    const end = candidates.findIndex((burst) => (room -= this.#cost.burst(burst)) < 0);
    return end < 0 ? candidates : candidates.slice(0, end + 1);
  }

  /** Returns the time that counts against the budget: the probe's own, without the launcher's delays. */
  async #runBatch(session: Session, batch: readonly Burst[]): Promise<number> {
    const warmUp: Burst[] = session.resident ? [] : [['PingPong', largestBuffer(batch), 1]];
    const bursts = [...warmUp, ...batch];
    const requests = bursts.map((burst) => ({
      ...timingRequest(burst, this.#cost.hold(burst[0], burst[1]), this.#perHost),
      isTight: this.#isTight,
    }));
    let startSeconds: number | undefined;
    await session.run(requests, {
      longestSeconds: Math.max(...bursts.map((burst) => this.#cost.burst(burst))),
      onValues: (index, values) => {
        if (index < warmUp.length) return;
        const [experiment] = at(bursts, index);
        const placed = this.#clock.place(timingsFrom(at(requests, index), values));
        this.journal.append(experiment, placed);
        (this.timings[experiment] ??= []).push(...placed);
        startSeconds ??= at(placed, 0).startSeconds;
      },
    });
    return this.#clock.now - (startSeconds ?? this.#clock.now);
  }

  #warn(code: string, message: string, remedy: string): void {
    this.target.reporter.warn({ code, message, remedy });
    if (!this.manifest.warnings.some((warning) => warning.code === code))
      this.manifest.warnings.push({ code, message, remedy });
  }
}
