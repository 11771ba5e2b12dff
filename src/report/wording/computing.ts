// What the ratio of a program's computing is worth.
import { max } from 'simple-statistics';
import { counted, formatPercent, significant } from '../../base/format.js';
import { hostsOf } from '../../base/layout.js';
import type { Warning } from '../../base/schema/common.js';
import type { Recording } from '../../base/schema/recording.js';
import { extremesOf, type Part, type Ratios } from '../../check/computing/ratio.js';

/** Over the ranks, the phases or the simulations. Less than this lies within the noise of a shared machine. */
const FAR_APART = 1.5;
const MOST_SHORT_SHARE = 0.3;

type Repeated = Ratios & { ratios: readonly number[] };

const figure = (ratio: number): number => significant(ratio, 3);

/** Each way to look at the ratio: its lowest and highest value in words, and what to do if they are far apart. */
function spreadsOf({
  byRank,
  phases,
  ratios,
}: Repeated): { over: string; words: string; factor: number; remedy: string }[] {
  const spread = <T extends Part>(
    over: string,
    parts: readonly T[],
    nameOf: (part: T) => string,
    remedy: string,
  ): ReturnType<typeof spreadsOf> => {
    if (parts.length < 2) return [];
    const [low, high] = extremesOf(parts);
    const words = `${figure(low.ratio)}${nameOf(low)} to ${figure(high.ratio)}${nameOf(high)}`;
    return [{ over, words, factor: high.ratio / low.ratio, remedy }];
  };
  return [
    ...spread(
      counted(ratios.length, 'simulation'),
      ratios.map((ratio) => ({ ratio, share: 1 })),
      () => '',
      'Stop other work on this machine, and run this again.',
    ),
    ...spread(
      'the ranks',
      byRank,
      ({ rank }) => ` (rank ${rank})`,
      'The slowest ranks will be simulated too fast. Record on like hosts, with each rank bound to a core.',
    ),
    ...spread(
      'the phases',
      phases,
      ({ phase }) => ` (${phase})`,
      'The flag holds for this mix of phases. Record a case whose mix is that of the large one.',
    ),
  ];
}

export function describeComputing(result: Repeated): string {
  return [
    `The program computes ${figure(result.ratio)} times as long on the recorded hosts as here, by ${formatPercent(result.comparedShare)} of its computing.`,
    ...(result.ratios.length < 2 ? ['There was one simulation, so the spread is not known.'] : []),
    ...spreadsOf(result).map(({ over, words }) => `Over ${over}: ${words}.`),
  ].join('\n  ');
}

export function doubtsOnRatio(result: Repeated): Warning[] {
  const uneven = spreadsOf(result)
    .filter(({ factor }) => factor > FAR_APART)
    .map(({ over, words, remedy }) => ({
      code: 'uneven-speed',
      message: `One ratio does not serve: over ${over} it goes from ${words}.`,
      remedy,
    }));
  const once = {
    code: 'computing-once',
    message: "Little of the program's computing repeats, so its start-up and any interruption count in the ratio.",
    remedy: 'If it works in steps, record more of them.',
  };
  const short = {
    code: 'short-stretches',
    message: `${formatPercent(result.shortShare)} of the recorded computing is in stretches too short to time here, which SimGrid may ignore.`,
    remedy: 'Record a case with more work between its calls.',
  };
  return [...uneven, ...(result.isRepeated ? [] : [once]), ...(result.shortShare > MOST_SHORT_SHARE ? [short] : [])];
}

export function lessFullWarning({ ranks }: Recording, cores: number): Warning | undefined {
  const most = max(hostsOf(ranks).map((name) => ranks.filter(({ host }) => host === name).length));
  if (most >= cores) return undefined;
  return {
    code: 'hosts-less-full',
    message: `The recording has at most ${counted(most, 'rank')} on a host, and the platform's hosts have ${cores} cores. Code that is bound by memory is several times slower on a full host.`,
    remedy: 'Record with as many ranks on a host as you will simulate.',
  };
}
