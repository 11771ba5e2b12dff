// What the scores cannot show: the parts of the written platform of which nothing was timed, and times that no network has.
import { patternsIn } from '../../base/experiments/table.js';
import { areOneHost } from '../../base/layout.js';
import type { Warning } from '../../base/schema/common.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Validation } from '../../base/schema/validation.js';
import { implausibleTimes } from '../../fit/plausible.js';
import { measuredSize } from '../../platform/links/hardware.js';

export function doubtsAbout({ model, platform, sameHost, hosts }: CalibrationResult): Validation['doubts'] {
  const { nodes, cores } = platform;
  const measured = measuredSize(model);
  const hasPairWithin = sameHost !== null || areOneHost(hosts);
  const timedCores = Math.max(hasPairWithin ? 2 : 1, ...model.layouts.map(({ perHost }) => perHost));
  const collectiveRanks = patternsIn('collectives').flatMap((name) => [
    ...(model.patterns[name]?.map(({ scale = 2 }) => scale) ?? []),
    ...model.layouts.flatMap(({ pattern, ranks }) => (pattern === name ? ranks : [])),
  ]);
  const remedy = `Time them with smpitune calibrate --cluster, on an allocation like the platform's.`;
  const doubts: (Warning | false)[] = [
    ...[model, sameHost?.model].flatMap((some) => (some ? implausibleTimes(some) : [])),
    cores > 1 &&
      !hasPairWithin && {
        code: 'untimed-within-host',
        message:
          'no message within a host was timed, so one is taken for a memory copy, which is several times too fast',
        remedy: 'Give fit a run or a ping-pong table from within one host, with --same-host.',
      },
    cores > timedCores && {
      code: 'untimed-cores',
      message: `${cores} ranks that share a host were not timed, and a full node can be many times slower than this one`,
      remedy,
    },
    nodes > measured.nodes && {
      code: 'untimed-hosts',
      message: `only ${measured.nodes} of its ${nodes} hosts were timed`,
      remedy,
    },
    nodes * cores > 2
      ? !collectiveRanks.some((ranks) => ranks > 2) && {
          code: 'untimed-collectives',
          message: 'no collective was timed on more than two ranks',
          remedy,
        }
      : collectiveRanks.length === 0 && {
          code: 'untimed-pair-collectives',
          message: 'no collective was timed',
          remedy: 'smpitune calibrate times them.',
        },
  ];
  return doubts.filter((doubt) => doubt !== false);
}
