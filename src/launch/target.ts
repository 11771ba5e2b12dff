import { basename } from 'node:path';
import { badOption, SmpituneError } from '../base/errors.js';
import { at } from '../base/lists.js';
import type { Reporter } from '../core/progress.js';
import { buildProgram } from './build.js';
import { oneRank, wrongMpi } from './diagnose.js';
import { OPEN_MPI, UNKNOWN, type Copy } from './families.js';
import { Launch } from './launch.js';
import { DEFAULT_TIMEOUT_SECONDS, type LaunchOptions } from './options.js';
import { wantsTwoHosts } from './placement.js';
import { probeProgram } from './programs.js';
import type { Hello } from './protocol.js';
import { findToolchain, type Toolchain } from './toolchain.js';

export type Purpose = 'questions' | 'timings';

const ROOT_PERMISSION = { OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };

/** Ranks that each think they are alone all say hello at about the same time. */
const SECOND_HELLO_SECONDS = 3;

/** An MPI with a compiled probe. It learns from each launch what the next one needs. */
export class Target {
  readonly timeoutSeconds: number;
  /** False once it is known that requests must go on the command line. */
  resident: boolean;
  /** From the latest launch. */
  hello: Hello | undefined;
  readonly #userArgs: string[];
  readonly #addedArgs: string[] = [];
  readonly #env: Record<string, string> = {};
  readonly #habits = { hangsOnExit: false };
  #maySpread: boolean;
  #copy: Copy;
  #copiesTried = 0;

  /** Checks the options, finds the launcher and builds the probe. */
  static async prepare(options: LaunchOptions, reporter: Reporter): Promise<Target> {
    const { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = options;
    if (!(timeoutSeconds > 0 && timeoutSeconds <= 1e6)) {
      throw badOption(`The timeout is ${timeoutSeconds} s.`, 'Give --timeout a time above 0 and up to 1000000 s.');
    }
    reporter.signal?.throwIfAborted();
    const toolchain = await findToolchain(options.launcher ?? 'mpirun', options.mpicc);
    const probe = await buildProgram(probeProgram(), toolchain.compiler, options.probeDir, reporter);
    return new Target(toolchain, probe, { ...options, timeoutSeconds }, reporter);
  }

  private constructor(
    private readonly toolchain: Toolchain,
    private readonly probe: string,
    options: LaunchOptions & { timeoutSeconds: number },
    readonly reporter: Reporter,
    private readonly cwd?: string,
  ) {
    const { family, launcher } = toolchain;
    this.timeoutSeconds = options.timeoutSeconds;
    this.resident = !options.relaunch;
    this.#copy = { args: [], program: [probe] };
    this.#userArgs = [...(options.launcherArgs?.length ? options.launcherArgs : family.defaultArgs)];
    this.#maySpread = wantsTwoHosts(family, [...launcher.args, ...this.#userArgs], process.env);
    const permitted =
      Object.keys(ROOT_PERMISSION).every((name) => process.env[name] === '1') ||
      this.#userArgs.includes('--allow-run-as-root');
    // An unknown launcher may be a script around Open MPI.
    if (process.getuid?.() === 0 && !permitted && [OPEN_MPI, UNKNOWN].includes(family)) {
      this.#env = ROOT_PERMISSION;
      if (family === OPEN_MPI) reporter.notice('Running as root: allowing Open MPI to do so (OMPI_ALLOW_RUN_AS_ROOT).');
    }
  }

  /** The same launcher and probe, with other arguments and in another folder. */
  with(launcherArgs: readonly string[], cwd: string): Target {
    return new Target(
      this.toolchain,
      this.probe,
      { launcherArgs, timeoutSeconds: this.timeoutSeconds },
      this.reporter,
      cwd,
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
        if (!this.#copyProbe(error)) throw error;
      }
    }
  }

  #spawn(purpose: Purpose, batch: string | undefined): Launch {
    const { launcher, family } = this.toolchain;
    const args = [
      ...(family.leadingArgs ?? []),
      ...launcher.args,
      ...this.#copy.args,
      ...this.#addedArgs,
      ...this.#userArgs,
      ...this.#copy.program,
      String(Math.ceil(this.timeoutSeconds)),
      ...(batch === undefined ? [] : [batch]),
      ...((purpose === 'questions' ? family.questionArgs : undefined) ?? []),
    ];
    return new Launch({ file: launcher.file, args, env: this.#env, cwd: this.cwd }, this.reporter, this.#habits);
  }

  async #greet(launch: Launch): Promise<Hello> {
    let reply = await launch.expect(this.timeoutSeconds);
    while (reply.type !== 'hello') reply = await launch.expect(this.timeoutSeconds);
    if (reply.ranks > 1) return reply;
    const foreign = this.toolchain.family.library?.test(reply.mpiVersion) === false;
    const another = await launch.poll(SECOND_HELLO_SECONDS);
    throw foreign || another ? wrongMpi(reply.mpiVersion, launch.lines) : oneRank(launch.lines);
  }

  /** Returns true if the launch should be repeated with one rank a host. */
  #spreadRanks({ hosts }: Hello): boolean {
    const { spreadArgs } = this.toolchain.family;
    if (hosts[0] !== hosts[1] || !this.#maySpread || !spreadArgs) return false;
    this.#maySpread = false;
    this.#addedArgs.push(...spreadArgs);
    this.reporter.notice(
      `Both ranks landed on ${hosts[0]}; launching again with one rank a host (${spreadArgs.join(' ')}).`,
    );
    return true;
  }

  /** Returns true if the launch should be repeated with the launcher's own copying. */
  #copyProbe(error: unknown): boolean {
    const next = this.toolchain.family.copies?.[this.#copiesTried];
    if (!next || !(error instanceof SmpituneError) || error.code !== 'probe-not-visible') return false;
    this.#copiesTried++;
    this.#copy = next(this.probe);
    this.reporter.notice(`A node cannot see the probe; launching again with ${at(this.#copy.args, 0)} to copy it.`);
    return true;
  }
}
