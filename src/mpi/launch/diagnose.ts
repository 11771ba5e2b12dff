// Turns a failed launch into a cause and a remedy.
import { SmpituneError } from '../../base/errors.js';
import { formatBytes, formatRange } from '../../base/format.js';
import { at, sortedUnique } from '../../base/lists.js';
import type { Warning } from '../../base/schema/common.js';
import { missingCompiler, type Toolchain } from '../process/toolchain.js';

export interface Failure {
  /** Had the ranks said hello? */
  started: boolean;
  /** How the launcher ended, or for how long it was silent. */
  symptom: { ended: string } | { silentSeconds: number };
  /** What the launcher printed. */
  lines: readonly string[];
}

type Diagnosis = readonly [code: string, message: string, remedy: string];

const WRONG_MPI: Diagnosis = [
  'wrong-mpi',
  'The probe was built for another MPI than the launcher starts, so its ranks do not find each other.',
  "Name the compiler of the launcher's MPI with --mpicc. With srun, also try --mpi=pmi2 or --mpi=pmix.",
];

export const SHARE_THE_PROBE = 'Name a folder that every node shares, and that allows programs, with --probe-dir.';

/** The first that matches the launcher's output wins. */
const AT_START: readonly (readonly [RegExp, Diagnosis])[] = [
  [
    /dlopen failed/,
    [
      'too-many-ranks',
      'SimGrid cannot load a copy of the program for this many ranks.',
      'Use fewer ranks, or raise vm.max_map_count.',
    ],
  ],
  [
    /not enough slots|More processors requested|(node|partition) configuration (is )?not available|Node count specification invalid|Only allocated \d+ nodes|already filled|Cannot place all ranks/i,
    [
      'too-few-slots',
      'The launcher has too few slots for the ranks that were asked for.',
      'Ask for two ranks, list two hosts or slots, or request a larger allocation.',
    ],
  ],
  [
    /Could not resolve hostname|ssh: connect to host|No route to host|Host key verification|Permission denied \(|unable to reliably start one or more daemons|unable to get host address|Launch proxy failed/i,
    [
      'host-unreachable',
      'A host did not answer, or refused the login.',
      'Check the host names, and that ssh reaches each host without a password or a question.',
    ],
  ],
  [
    /Destination is unreachable|unable to reach each other|failed to TCP connect/i,
    [
      'no-route',
      'The ranks started, but MPI found no network between their hosts.',
      "Check the link and the firewall, and the MPI's choice of interface.",
    ],
  ],
  [
    /error while loading shared libraries|symbol lookup error|GLIBC_[\d.]+' not found|Exec format error/i,
    [
      'probe-cannot-load',
      'A node cannot load the probe: it lacks the MPI library that the probe was built for.',
      "Load the same MPI on every node, or add its library's folder to LD_LIBRARY_PATH there.",
    ],
  ],
  [
    /(could not access|unable to (find|launch))[^]*Executable: [^\n]*probe-[0-9a-f]{16}|probe-[0-9a-f]{16}[^\n]*(No such file|not found|Permission denied)|No such file[^\n]*probe-[0-9a-f]{16}|probe cannot be unpacked/i,
    ['probe-not-visible', 'A node cannot see or run the probe.', SHARE_THE_PROBE],
  ],
  [/direct launched using "srun"|PMI_?\w*Init\w* (failed|returned)|unsupported PMI/i, WRONG_MPI],
];

const OUT_OF_MEMORY = /out of memory|oom[-_ ]kill|Cannot allocate memory/i;
const MEMORY_REMEDY = 'Lower --max-size, or ask for more memory: each rank needs the largest message once.';

export function diagnose({ started, symptom, lines }: Failure): SmpituneError {
  const output = lines.join('\n');
  const known = started ? undefined : AT_START.find(([pattern]) => pattern.test(output))?.[1];
  if (known) return failure(known, lines);
  if (OUT_OF_MEMORY.test(output)) return failure(['out-of-memory', 'A rank ran out of memory.', MEMORY_REMEDY], lines);
  return failure('ended' in symptom ? ended(started, symptom.ended) : silent(started, symptom.silentSeconds), lines);
}

/** Hydra and srun can wait for ever for ranks that, as they have just said, cannot start. */
export function isHopeless(line: string): boolean {
  return /execvp error on file|partition configuration not available|execve\(\): |probe cannot be unpacked|probe-[0-9a-f]{16}.*No such file|error while loading shared libraries|^ssh: (Could not resolve|connect to host)/.test(
    line,
  );
}

export function wrongMpi(toolchain: Toolchain, mpiVersion: string, lines: readonly string[]): SmpituneError {
  return failure(
    [WRONG_MPI[0], `${WRONG_MPI[1]} The probe uses ${mpiVersion}.`, missingCompiler(toolchain) ?? WRONG_MPI[2]],
    lines,
  );
}

export function ranksAlone(mpiVersion: string, lines: readonly string[]): SmpituneError {
  const message = `The launcher starts every rank alone, although the probe uses its own MPI (${mpiVersion}): that installation is broken.`;
  const remedy =
    "Ubuntu 24.04's mpich package does this with any program, because it was built for PMIx. Use Open MPI, or another build of MPICH.";
  return failure(['ranks-alone', message, remedy], lines);
}

export function foreignLibrary(toolchain: Toolchain, mpiVersion: string): Warning {
  const { launcher, family, compiler } = toolchain;
  return {
    code: 'mpi-mismatch',
    message: `The probe uses ${mpiVersion}, which is not the MPI of the launcher (${family.name}, ${launcher.file}). The results describe the probe's.`,
    remedy:
      missingCompiler(toolchain) ??
      `It was built with ${compiler.file}. Name the compiler of the MPI that you mean with --mpicc.`,
  };
}

export function oneRank(remedy: string, lines: readonly string[]): SmpituneError {
  return new SmpituneError(
    'input',
    'one-rank',
    'Only one rank was started, and two are needed.',
    remedy,
    lastLines(lines),
  );
}

export function outOfMemory(sizeBytes: number, lines: readonly string[]): SmpituneError {
  const message = `A rank has too little memory for a message of ${formatBytes(sizeBytes)}.`;
  return failure(['out-of-memory', message, MEMORY_REMEDY], lines);
}

/** A silence during larger messages than any that went through may be about their size. Any other error stays as it is. */
export function withHungSize(error: unknown, sizes: readonly number[], passedBytes: number): unknown {
  const larger = sortedUnique(sizes).filter((size) => size > passedBytes);
  if (!(error instanceof SmpituneError) || error.code !== 'no-answer' || passedBytes === 0 || larger.length === 0)
    return error;
  const hung =
    larger.length === 1 ? `${at(larger, 0)} B` : formatRange({ fromBytes: at(larger, 0), toBytes: at(larger, -1) });
  const message = `${error.message} It was sending ${hung}, and messages of up to ${passedBytes} B had gone through.`;
  const remedy = `If only large messages hang, check that the hosts and switches have one MTU. --max-size ${passedBytes} keeps below them.\n${error.remedy}`;
  return new SmpituneError('run', error.code, message, remedy, error.lastLines);
}

export function garbled(lines: readonly string[]): SmpituneError {
  const remedy = "Remove the launcher's options that rewrite, reorder or redirect the ranks' input and output.";
  return failure(['garbled', 'The lines to or from the probe keep arriving damaged.', remedy], lines);
}

function ended(started: boolean, how: string): Diagnosis {
  return started
    ? [
        'rank-died',
        `A rank died or was killed during the run (the launcher ended with ${how}).`,
        "Check the hosts, the link between them, and the job's limits on time and memory.",
      ]
    : [
        'launch-failed',
        `The launcher ended before the ranks started (${how}).`,
        "Check that its arguments start an MPI program by hand. smpitune's own options go before them.",
      ];
}

function silent(started: boolean, seconds: number): Diagnosis {
  const wait = `${Math.round(seconds)} s`;
  return started
    ? [
        'no-answer',
        `The ranks gave no answer for ${wait}: a rank hangs, or the link between the hosts is down.`,
        'Check the hosts and their link. If they are only slow, raise --timeout.',
      ]
    : [
        'no-start',
        `The ranks did not start within ${wait}: a host does not answer, or the hosts cannot reach each other.`,
        'Check the host names, ssh and the network. If the launch is only slow, raise --timeout.',
      ];
}

function failure([code, message, remedy]: Diagnosis, lines: readonly string[]): SmpituneError {
  return new SmpituneError('run', code, message, remedy, lastLines(lines));
}

/** Open MPI gives the cause in a paragraph's first lines and pages of advice after it, so a long output keeps both ends. */
export function lastLines(lines: readonly string[]): string[] {
  const telling = lines.filter((line) => /[a-z]/i.test(line));
  return telling.length <= 15 ? telling : [...telling.slice(0, 6), '...', ...telling.slice(-8)];
}
