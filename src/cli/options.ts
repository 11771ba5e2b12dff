// The flags that several commands share. Each takes the name of the library's option that it sets.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { badOption, quote } from '../base/errors.js';
import { MAX_MESSAGE_BYTES } from '../base/limits.js';
import { ON_FORM } from '../base/series.js';
import { parseBandwidth, parseFlops, parseFraction, parseSeconds, parseSize } from '../base/units.js';
import { DEFAULT_TIMEOUT_SECONDS } from '../mpi/launch/options.js';
import type { LogsOn } from '../tasks/shared/open-logs.js';

type Parser = (text: string) => number;

export function parser(parse: (text: string) => number | undefined, wanted: string): Parser {
  return (text) => {
    const value = parse(text);
    if (value === undefined) throw new InvalidArgumentError(`Give ${wanted}.`);
    return value;
  };
}

export const size = parser(
  parseSize,
  `a whole number of bytes from 0 to ${MAX_MESSAGE_BYTES}, such as 4096, 1e6 or 4MiB`,
);
export const seconds = parser(parseSeconds, 'seconds, such as 30, 2.4e-5 or 24us');
export const whole = parser((text) => (/^\d+$/.test(text) ? Number(text) : undefined), 'a whole number');

/** Nobody means 1000% by `10`. */
export const tolerance = parser(
  (text) => parseFraction(Number(text) >= 1 ? `${text}%` : text),
  'a share, such as 10% or 0.1',
);

/** Beyond a tolerance. */
export const EXIT_DIFFERENT = 3;

export const EXIT_CANNOT_TELL = 4;

/** An option whose value is stored under another name than its flag's. */
class NamedOption extends Option {
  constructor(
    flags: string,
    description: string,
    private readonly key: string,
  ) {
    super(flags, description);
  }

  override attributeName(): string {
    return this.key;
  }
}

/** Adds `flags` as the option `key`. `aliases` are other spellings that work but are not listed. */
export function flag(
  command: Command,
  key: string,
  flags: string,
  description: string,
  parse?: Parser,
  aliases: string[] = [],
): void {
  [flags, ...aliases.map((alias) => `${alias} <value>`)].forEach((spelling, index) => {
    const option = new NamedOption(spelling, description, key).hideHelp(index > 0);
    command.addOption(parse ? option.argParser(parse) : option);
  });
}

export function jsonFlag(command: Command): void {
  command.option('--json', 'print one JSON document');
}

export function verboseFlag(command: Command): void {
  command.option('--verbose', 'print the detailed tables too');
}

export function xmlFlag(command: Command): void {
  command.option('--xml', 'use the classic platform, and compile nothing');
}

export function prefixFlag(command: Command, description = 'which run, if the folder holds several'): void {
  command.option('-p, --prefix <name>', description);
}

export function toolFlags(command: Command, launcher: string): void {
  command.option('--launcher <cmd>', `the MPI launcher (default: ${launcher})`);
  command.option('--mpicc <cmd>', "the MPI compiler (default: the launcher's)");
  command.option('--probe-dir <dir>', 'where to build the probe; every node must see it');
  flag(
    command,
    'timeoutSeconds',
    '--timeout <s>',
    `the longest silence (default: ${DEFAULT_TIMEOUT_SECONDS})`,
    seconds,
  );
}

export function launchFlags(command: Command): void {
  toolFlags(command, 'mpirun');
  command.option('--relaunch', 'one launch a batch, if standard input is not forwarded');
}

export function routeFlags(command: Command, fallback: string): void {
  const bandwidth = parser(parseBandwidth, 'bytes a second, such as 1.25e9, 125MBps or 10Gbps');
  command.option('--bandwidth <b>', `the route's nominal bandwidth (default: ${fallback})`, bandwidth);
  command.option('--latency <l>', `the route's nominal latency (default: ${fallback})`, seconds);
}

export function flopsFlag(command: Command, fallback: string): void {
  command.option(
    '--flops <rate>',
    `a core's rate in operations that a program counts itself (default: ${fallback})`,
    parser(parseFlops, 'operations a second, such as 43Gf or 4.3e10'),
  );
}

export function modelFlags(command: Command): void {
  flag(command, 'configFile', '-f, --filename <xml>', "the old tool's XML config; flags win over it");
  command.option('--auto-breakpoints', "find the thresholds (live only) and the segment limits, overriding a config's");
  command.option('--eager-threshold <size>', 'give smpi/async-small-thresh', size);
  command.option('--detached-threshold <size>', 'give smpi/send-is-detached-thresh', size);
  command.option('--isend-threshold <size>', 'give the size from which MPI_Isend waits for its receiver', size);
  flag(command, 'breakpointsFile', '--breakpoints <file>', 'give the segment limits');
  routeFlags(command, 'estimated');
  command.option(
    '--outliers <q>',
    'the quantile trimmed from each end (default: 0.1)',
    parser(parseFraction, 'a quantile, such as 0.1'),
  );
  command.option('--nodes <n>', 'the hosts of the platform (default: as measured)', whole);
  command.option('--cores <n>', 'the cores of each (default: as measured)', whole);
  flopsFlag(command, "our kernel's");
  command.option('--topology <file>', "Slurm's topology, for the switches (default: as measured)");
  xmlFlag(command);
  command.option('--no-report', 'write no HTML report');
  command.option('--no-validate', 'do not check the settings in SimGrid');
  command.option('--force', 'replace an earlier run, and files that were edited or are not ours');
}

export function examples(command: Command, lines: string[]): void {
  command.addHelpText('after', `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`);
}

const LAYOUT = /^(\d+)[x×](\d+)$/i;

/** Commander gives the words of every --on in one list. A layout starts a new group, unless it is the first log's name. */
export function onFlag(command: Command, what: string): void {
  const add = (word: string, groups: LogsOn[] = []): LogsOn[] => {
    const [layout, last] = [LAYOUT.exec(word), groups.at(-1)];
    if (layout && last?.files.length !== 0)
      return [...groups, { hosts: Number(layout[1]), ranksPerHost: Number(layout[2]), files: [] }];
    if (!last) throw badOption(`--on starts with ${quote(word)}, which is no layout.`, ON_FORM);
    last.files.push(word);
    return groups;
  };
  command.option('--on <HOSTSxRANKS FILE...>', `${what}; repeatable`, add);
}
