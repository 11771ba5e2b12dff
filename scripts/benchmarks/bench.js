import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { median } from 'simple-statistics';
import { BIN, processesOf, scratch } from '../../test/helpers/cli.js';
import { CAN_MAKE_HOSTS, makeHosts } from '../../test/helpers/two-hosts.js';

/** What a benchmark reports to, and gets its folders and hosts from. */
export class Bench {
  misses = 0;
  #undo = [];

  figure(label, value, unit) {
    console.log(`       ${label}: ${Number(value.toPrecision(4))} ${unit}`);
  }

  atMost(label, value, target, unit) {
    const met = value <= target;
    if (!met) this.misses++;
    console.log(
      `${met ? '  ok  ' : ' MISS '} ${label}: ${Number(value.toPrecision(3))} ${unit} (target: at most ${Number(target.toPrecision(3))})`,
    );
  }

  skip(reason) {
    console.log(` skip  ${reason}`);
  }

  teardown(undo) {
    this.#undo.push(undo);
  }

  folder() {
    return scratch(this);
  }

  hosts() {
    if (!CAN_MAKE_HOSTS) return this.skip('two hosts need root');
    const hosts = makeHosts();
    this.teardown(hosts.remove);
    return hosts;
  }

  cleanUp() {
    while (this.#undo.length > 0) this.#undo.pop()();
  }
}

export const cli = (...args) => [process.execPath, BIN, ...args.map(String)];

/** The command that simulates on a run's compiled platform and hostfile, or on those that are given. */
export function smpirun(run, ranks, words, { prefix = 'calibration', platform, hostfile } = {}) {
  platform ??= join(run, `${prefix}_platform.so`);
  hostfile ??= join(run, `${prefix}_hostfile`);
  return ['smpirun', '-np', ranks, '-platform', platform, '-hostfile', hostfile, ...words].map(String);
}

/** Runs a command to its end, with no input. */
export function runCommand([file, ...args], options) {
  return execa(file, args.map(String), { stdin: 'ignore', ...options });
}

/** The median seconds of each command. They take turns, so that the machine's load falls on all alike. */
export async function sideBySide(commands, rounds) {
  const seconds = commands.map(() => []);
  // The first round fills the caches, the probe's included, and does not count.
  for (let round = 0; round <= rounds; round++) {
    for (const [index, command] of commands.entries()) {
      const { durationMs } = await runCommand(command);
      if (round > 0) seconds[index].push(durationMs / 1000);
    }
  }
  return seconds.map((some) => median(some));
}

/** Waits for a run of the CLI, and gives its time, its JSON, and the peak megabytes of Node and of any rank. */
export async function watched(run) {
  const peaks = { node: 0, rank: 0 };
  const timer = setInterval(() => {
    for (const { pid, program } of processesOf(run)) {
      const kind = pid === run.pid ? 'node' : /probe-\w+$|smpimain$/.test(program) && 'rank';
      if (kind) peaks[kind] = Math.max(peaks[kind], peakMegabytes(pid));
    }
  }, 100);
  const { exitCode, stdout, stderr, durationMs } = await run;
  clearInterval(timer);
  if (exitCode !== 0) throw new Error(stderr);
  return { ...peaks, seconds: durationMs / 1000, result: JSON.parse(stdout) };
}

function peakMegabytes(pid) {
  try {
    return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
  } catch {
    return 0;
  }
}
