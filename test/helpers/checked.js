// Runs test/programs/checked.c, which draws collectives and programs of messages, and checks their data.
import { join } from 'node:path';
import { execa } from 'execa';
import { forced } from '../../dist/platform/compiled/algorithms.js';
import { algorithmsOf, collectiveNames } from '../../dist/platform/compiled/catalogue.js';
import { formatPlatform, hostsFor } from '../../dist/platform/xml/write.js';
import { safeSelectors, SELECTOR_SETTINGS } from '../../dist/platform/settings/selectors.js';
import { thresholdSettings, without } from '../../dist/platform/settings/syntax.js';
import { fit } from '../../dist/tasks/fit.js';
import { buildProgram, editedFixture, scratch } from './cli.js';
import { compiledOf } from './cpp.js';
import { cluster, platformXml, simulateProgram } from './simgrid.js';
import { writeFiles } from './synthetic.js';

/** As in checked.c: a case's number gives its kind. */
const KINDS = [
  'barrier bcast gather gatherv scatter scatterv allgather allgatherv alltoall alltoallv alltoallw reduce allreduce',
  'reduce_scatter reduce_scatter_block scan exscan messages messages messages',
].flatMap((names) => names.split(' '));

export const MPIS = ['Open MPI v4.1.4', 'MPICH Version: 4.0.2', 'SMPI Version 3.32', 'Open MPI v5.0.7'];

export const TURNS = Math.max(...collectiveNames().map((name) => algorithmsOf(name, true).length));

/** The program also draws communicators of one rank, of some ranks, and in another order. */
const LAYOUTS = [
  [2, 1],
  [1, 1, 1, 1],
  [1, 2, 2, 2],
  Array(8).fill(1),
  [8, 2, 2],
  [1, 1],
  [3, 3, 3, 3, 1],
  [4, 4, 4, 4],
];

/** Those of TCP, of shared memory, and a pair with detached sizes. */
const THRESHOLDS = [
  [65_481, 65_481],
  [4041, 4041],
  [100, 2000],
];

/**
 * What SimGrid loses where no platform can reach, though its defaults get some of it right: non-blocking collectives in
 * place, and partly shared memory in the calls that the platform does not see as the program made them. The manual has both.
 */
export const isKnownFault = (what) =>
  /in-place=1 .* immediate=1/.test(what) || (what.includes('shares=1') && /scatterv|in-place=1|immediate=1/.test(what));

export const withoutKnown = (broken) => broken.filter((what) => !isKnownFault(what));

export const kindOf = (number) => KINDS[number % KINDS.length];

/** Of the first `count` cases, those of the kinds that are wanted. */
export function drawOf(seed, count, isWanted = () => true) {
  const [asyncSmall, sendIsDetached] = THRESHOLDS[seed % THRESHOLDS.length];
  const hosts = hostsFor(LAYOUTS[seed % LAYOUTS.length]);
  return {
    seed,
    hosts,
    thresholds: { asyncSmall, sendIsDetached },
    cases: [...Array(count).keys()].filter((number) => isWanted(kindOf(number))),
  };
}

/** `start` runs the program with its arguments. Gives the cases that failed, each with how; after an end it goes on. */
export async function failingCases(t, start, { seed, thresholds, cases }) {
  const failing = new Map();
  for (let left = cases; left.length > 0;) {
    const file = join(writeFiles(scratch(t), { cases: left.join('\n') }), 'cases');
    const { stdout, stderr } = await start([seed, thresholds.asyncSmall, thresholds.sendIsDetached, file]);
    const started = [...stdout.matchAll(/^start (\d+) (.*)$((?:\n(?!start |done$).*)*)/gm)];
    if (started.length === 0) throw new Error(`The program did not start:\n${stdout}\n${stderr}`);
    const [isDone, wrong] = [/^done$/m.test(stdout), new Set(stdout.match(/(?<=^wrong )\d+$/gm))];
    for (const [index, [, number, what, said]] of started.entries()) {
      const ended = !isDone && index === started.length - 1;
      const how = ended ? 'ended' : /^overrun$/m.test(said) ? 'overran' : wrong.has(number) && 'wrong';
      if (how) failing.set(Number(number), `${how}: ${what} seed=${seed} case=${number}`);
    }
    left = isDone ? [] : left.slice(started.length);
  }
  return failing;
}

/** Simulates draws on our platforms, against SimGrid's defaults. */
export class Checker {
  #byDefault = new Map();

  static async open(t) {
    const [folder, checker] = [scratch(t), new Checker()];
    const fitted = (mpiVersion) =>
      fit(editedFixture(t, 'format-1-patterns', { mpiVersion }), {
        nodes: 8,
        cores: 8,
        report: false,
        validate: false,
        xml: true,
      });
    return Object.assign(checker, {
      t,
      program: await buildProgram(folder, 'smpicc', 'checked.c'),
      fences: await buildProgram(folder, 'cc', 'checked/fences.c', '-fno-builtin', '-shared', '-fPIC'),
      results: await Promise.all(MPIS.map(fitted)),
    });
  }

  /** Every selector that we can write is in one of these. One collective may call another, so each seed has other company. */
  static selectorsFor({ seed }) {
    const turns = Math.max(...SELECTOR_SETTINGS.map((name) => safeSelectors(name).length));
    return Array.from({ length: turns }, (_, turn) =>
      Object.fromEntries(
        SELECTOR_SETTINGS.map((name, index) => [
          name,
          safeSelectors(name).at((turn + seed * index) % safeSelectors(name).length),
        ]),
      ),
    );
  }

  xml({ thresholds }, selectors) {
    const [{ route, settings, platform }] = this.results;
    return formatPlatform(
      route,
      { ...without(settings, SELECTOR_SETTINGS), ...thresholdSettings(thresholds), ...selectors },
      platform,
    );
  }

  /** With a `turn`, each collective has that one of its algorithms at every size. */
  compiled({ thresholds }, mpi, turn) {
    const result = this.results[mpi];
    const collectives = (turn === undefined ? [] : collectiveNames()).map((name) => {
      const all = algorithmsOf(name, true);
      return forced(name, all[turn % all.length].name);
    });
    return compiledOf({ ...result, collectives, settings: { ...result.settings, ...thresholdSettings(thresholds) } });
  }

  /** The cases of the draw that SimGrid's defaults get right. */
  async rightByDefault(draw) {
    const key = `${draw.seed} ${draw.cases}`;
    const plain = platformXml(cluster('core="8" bw="1GBps" lat="5us"', 8));
    if (!this.#byDefault.has(key)) this.#byDefault.set(key, await this.#failing(plain, draw));
    return draw.cases.filter((number) => !this.#byDefault.get(key).has(number));
  }

  /** What fails on this platform, and not with SimGrid's defaults. `isWanted` gets a case's kind. */
  async brokenOn(platform, draw, isWanted = () => true) {
    const cases = (await this.rightByDefault(draw)).filter((number) => isWanted(kindOf(number)));
    return [...(await this.#failing(platform, { ...draw, cases })).values()];
  }

  /** An eager threshold in the XML breaks the order of messages, as the manual says. So those run without it. */
  async brokenBySelectors(draw, selectors) {
    const ordered = { ...selectors, 'smpi/async-small-thresh': '0' };
    return [
      ...(await this.brokenOn(this.xml(draw, selectors), draw, (kind) => kind !== 'messages')),
      ...(await this.brokenOn(this.xml(draw, ordered), draw, (kind) => kind === 'messages')),
    ];
  }

  #failing(platform, draw) {
    const start = (args) =>
      simulateProgram(this.t, platform, draw.hosts, [
        '-wrapper',
        `env LD_PRELOAD=${this.fences}${typeof platform === 'string' ? '' : ' EACH_WAY=1'}`,
        this.program,
        ...args,
      ]);
    return failingCases(this.t, start, draw);
  }
}

/** The cases that neither real MPI gets as expected. Each has a few faults of its own on odd types. */
export async function failingForReal(t, draw) {
  const yielding = ['--allow-run-as-root', '--oversubscribe', '--mca', 'mpi_yield_when_idle', 1];
  let failing = new Map(draw.cases.map((number) => [number]));
  for (const [mpi, flags] of Object.entries({ openmpi: yielding, mpich: [] })) {
    if (failing.size === 0) break;
    const words = [...flags, '-np', draw.hosts.length, await buildProgram(scratch(t), `mpicc.${mpi}`, 'checked.c')];
    const start = (args) => execa(`mpirun.${mpi}`, [...words, ...args].map(String), { reject: false, stdin: 'ignore' });
    failing = await failingCases(t, start, { ...draw, cases: [...failing.keys()] });
  }
  return [...failing.values()];
}
