import { basename } from 'node:path';
import { SmpituneError } from '../../base/errors.js';
import type { Arrangement } from '../../base/layout.js';
import type { Reporter } from '../../base/progress.js';
import type { Pairing } from '../../base/schema/manifest.js';
import { buildProgram } from '../build/build.js';
import { packedProgram } from './delivery.js';
import { foreignLibrary, oneRank, ranksAlone, SHARE_THE_PROBE, wrongMpi } from './diagnose.js';
import { allowancesFor } from './environment.js';
import { Launch } from './launch.js';
import { timeoutOf, type LaunchOptions } from './options.js';
import { adviceForAllRanks, wantsTwoHosts } from './placement.js';
import { probeProgram } from '../build/programs.js';
import type { Hello } from './protocol.js';
import type { JobCommand } from '../process/job.js';
import { findToolchain, missingCompiler, ownsLibrary, type Toolchain } from '../process/toolchain.js';

/** A `program` gets no argument of ours, like a user's. */
export type Purpose = 'questions' | 'timings' | 'program';

export interface TargetOptions extends LaunchOptions {
  /** The leader's partner, in a run on all the ranks. */
  pairing?: Pairing;
  leftOut?: readonly number[];
  /** For a far pair: the hosts to use, where their switches decide the halves. */
  halves?: Arrangement['halves'];
  /** For a near pair: the rank to pair with rank 0, apart from all others. */
  partner?: number;
}

/** Ranks that each think they are alone all say hello at about the same time. */
const SECOND_HELLO_SECONDS = 3;

/** An MPI with a compiled probe. It learns from each launch what the next one needs. */
export class Target {
  readonly timeoutSeconds: number;
  /** False once it is known that requests must go on the command line. */
  resident: boolean;
  /** From the latest launch. */
  hello: Hello | undefined;
  readonly pairing: Pairing | undefined;
  /** The hosts whose ranks only sleep. */
  leftOut: readonly number[];
  halves: Arrangement['halves'];
  readonly partner: number | undefined;
  readonly #userArgs: string[];
  readonly #addedArgs: string[] = [];
  readonly #quirks = { hangsOnExit: false };
  #maySpread: boolean;
  #packed: string[] | undefined;

  /** Checks the options, finds the launcher and builds the probe. */
  static async prepare(options: TargetOptions, reporter: Reporter, known?: Toolchain): Promise<Target> {
    const timeoutSeconds = timeoutOf(options);
    reporter.signal?.throwIfAborted();
    const toolchain = known ?? (await findToolchain(options.launcher ?? 'mpirun', options.mpicc));
    const probe = await buildProgram(probeProgram(), toolchain.compiler, options.probeDir, reporter);
    return new Target(toolchain, probe, { ...options, timeoutSeconds }, reporter);
  }

  private constructor(
    readonly toolchain: Toolchain,
    private readonly probe: string,
    options: TargetOptions & { timeoutSeconds: number },
    readonly reporter: Reporter,
    private readonly place: Pick<JobCommand, 'cwd' | 'env'> = {},
  ) {
    const { family, launcher } = toolchain;
    this.timeoutSeconds = options.timeoutSeconds;
    this.resident = !options.relaunch;
    this.pairing = options.pairing;
    this.leftOut = options.leftOut ?? [];
    this.halves = options.halves;
    this.partner = options.partner;
    // With no count, a launcher fills the allocation.
    this.#userArgs = [
      ...(options.launcherArgs?.length ? options.launcherArgs : this.pairing ? [] : family.defaultArgs),
    ];
    if (this.#userArgs.length > 0 && this.#userArgs[0] === family.subcommand) this.#userArgs.shift();
    this.#maySpread = !this.partner && wantsTwoHosts(family, [...launcher.args, ...this.#userArgs], process.env);
  }

  /** Did the launcher need arguments of ours to use a second host? */
  get isSpread(): boolean {
    return this.#addedArgs.length > 0;
  }

  /** The arguments of ours that were to put one rank on each host. */
  get mappingArgs(): readonly string[] {
    return this.#addedArgs;
  }

  /** The same launcher and probe, with other arguments and in another folder. */
  with(launcherArgs: readonly string[], place: Pick<JobCommand, 'cwd' | 'env'>): Target {
    return new Target(
      this.toolchain,
      this.probe,
      { launcherArgs, timeoutSeconds: this.timeoutSeconds },
      this.reporter,
      place,
    );
  }

  /** The launcher's command line, without the probe. */
  get command(): string[] {
    const { launcher } = this.toolchain;
    return [basename(launcher.file), ...launcher.args, ...this.#addedArgs, ...this.#userArgs];
  }

  /** Starts two or more ranks and waits for their hello. With a batch they run it and end. */
  async start(purpose: Purpose, batch?: string): Promise<{ launch: Launch; hello: Hello }> {
    for (;;) {
      const launch = this.#spawn(purpose, batch);
      try {
        const hello = await this.#greet(launch);
        if (!this.#spreadRanks(hello)) return { launch, hello: (this.hello = hello) };
        await launch.close();
      } catch (error) {
        await launch.kill();
        this.#recover(error);
      }
    }
  }

  /** As native/probe/process.h reads them. */
  get #pairingWords(): (string | number)[] {
    if (this.partner) return [`near=${this.partner}`];
    if (this.halves) return [`far=${this.halves[0].length}`, ...this.halves.flat()];
    return this.pairing ? [this.pairing, ...this.leftOut] : [];
  }

  #spawn(purpose: Purpose, batch: string | undefined): Launch {
    const { launcher, family } = this.toolchain;
    const given = this.command.slice(1);
    const allowed = allowancesFor(this.toolchain, given, this.reporter);
    const args = [
      ...given.slice(0, Number(given[0] === family.subcommand)),
      ...((purpose === 'program' ? undefined : family.leadingArgs) ?? []),
      ...allowed.args,
      ...given.slice(Number(given[0] === family.subcommand)),
      ...(this.#packed ?? [this.probe]),
      [Math.ceil(this.timeoutSeconds), ...this.#pairingWords].join(':'),
      ...(batch === undefined ? [] : [batch]),
      ...((purpose === 'questions' ? family.questionArgs : undefined) ?? []),
    ];
    return new Launch(
      { file: launcher.file, args, cwd: this.place.cwd, env: { ...allowed.env, ...this.place.env } },
      this.reporter,
      this.#quirks,
    );
  }

  async #greet(launch: Launch): Promise<Hello> {
    let reply = await launch.expect(this.timeoutSeconds);
    while (reply.type !== 'hello') reply = await launch.expect(this.timeoutSeconds);
    const owned = ownsLibrary(this.toolchain, reply.mpiVersion);
    if (reply.ranks > 1) {
      if (owned === false) this.reporter.warn(foreignLibrary(this.toolchain, reply.mpiVersion));
      return reply;
    }
    const another = await launch.poll(SECOND_HELLO_SECONDS);
    const { family } = this.toolchain;
    const remedy =
      this.pairing && family.allRanks !== undefined
        ? adviceForAllRanks(family, process.env)
        : `Ask the launcher for two: -- ${family.defaultArgs.join(' ')}.`;
    if (owned && another) throw ranksAlone(reply.mpiVersion, launch.lines);
    throw owned === false || another
      ? wrongMpi(this.toolchain, reply.mpiVersion, launch.lines)
      : oneRank(remedy, launch.lines);
  }

  /** Returns true if the launch should be repeated with one rank a host. */
  #spreadRanks({ hosts, hostCount, ranks }: Hello): boolean {
    const { spreadArgs } = this.toolchain.family;
    if (hostCount > 1 || !this.#maySpread || !spreadArgs) return false;
    this.#maySpread = false;
    this.#addedArgs.push(...spreadArgs);
    this.reporter.notice(
      `${ranks === 2 ? 'Both' : 'All'} ranks landed on ${hosts[0]}; launching again with one rank a host (${spreadArgs.join(' ')}).`,
    );
    return true;
  }

  /** Returns if the launch should be repeated with the probe in its command. Otherwise throws the error, with advice. */
  #recover(error: unknown): void {
    if (!(error instanceof SmpituneError)) throw error;
    const { silenceHint } = this.toolchain.family;
    const missing = missingCompiler(this.toolchain);
    if (missing && ['launch-failed', 'no-start'].includes(error.code)) throw error.withAdvice(missing);
    if (error.code === 'no-start' && silenceHint) throw error.withAdvice(silenceHint);
    if (this.#packed && !this.hello && !error.remedy.includes('--probe-dir')) {
      throw error.withAdvice(`A node could not see the probe, so it was sent in the command. ${SHARE_THE_PROBE}`);
    }
    if (this.#packed || error.code !== 'probe-not-visible') throw error;
    this.#packed = packedProgram(this.probe);
    if (!this.#packed) throw error;
    this.reporter.notice('A node cannot see the probe; launching again with the probe inside the command.');
  }
}
