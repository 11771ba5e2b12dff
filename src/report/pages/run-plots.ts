// The plots of how the run went.
import { extent, median, quantile } from 'simple-statistics';
import { formatSeconds } from '../../base/format.js';
import { groupBy } from '../../base/lists.js';
import { protocolRanges, finiteThresholds } from '../../base/protocols.js';
import { samplesOf, type Timings } from '../../base/experiments/timings.js';
import { predict } from '../../fit/line.js';
import { launchOf } from '../../fit/summary.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Observation, Search } from '../../base/schema/search.js';
import { linearAxis, logAxis, ratioAxis, sizeAxis } from './axes.js';
import type { Plot, XY } from './plot.js';

/** Where launches are unknown, the run is cut into this many stretches to show its median. */
const STRETCHES = 10;

export function timelinePlot({ model }: CalibrationResult, timings: Timings, launchStarts: readonly number[]): Plot {
  const samples = samplesOf(timings, 'roundTrip');
  const starts = samples.map(({ startSeconds }) => startSeconds);
  const [first, last] = extent(starts);
  const known = launchStarts.length > 0;
  const edges = known
    ? launchStarts
    : Array.from({ length: STRETCHES }, (_, index) => first + ((last - first) * index) / STRETCHES);
  const groups = [...groupBy(samples, (sample) => launchOf(sample, edges)).values()].map((some) =>
    some.map(({ sizeBytes, startSeconds, seconds }): XY => [
      startSeconds - first,
      seconds / predict(model.curves.roundTrip.segments, sizeBytes),
    ]),
  );
  const ratios = groups.flat().map(([, ratio]) => ratio);
  const medians = groups.map((group): XY[] => {
    const [times, level] = [group.map(([time]) => time), median(group.map(([, ratio]) => ratio))];
    return extent(times).map((time) => [time, level]);
  });
  return {
    id: 'timeline',
    title: 'Round trips over the run (middle 99%)',
    x: linearAxis('Measuring time', 0, last - first, formatSeconds),
    y: ratioAxis([quantile(ratios, 0.005), quantile(ratios, 0.995)]),
    layers: [
      {
        name: known ? 'odd launches' : 'measured',
        colour: 'blue',
        width: 1.6,
        dots: groups.filter((_, index) => !known || index % 2 === 0).flat(),
      },
      {
        name: 'even launches',
        colour: 'green',
        width: 1.6,
        dots: groups.filter((_, index) => known && index % 2 === 1).flat(),
      },
      { name: known ? 'median of a launch' : 'median', colour: 'red', width: 2.5, lines: medians },
    ],
  };
}

export const QUESTIONS: Record<Observation['question'], string> = {
  'send-returns': 'Does MPI_Send return before the receive?',
  eager: 'Does the data move before the receive?',
  'send-to-busy': 'Does MPI_Send return while the receiver computes?',
};

export function evidencePlots(result: CalibrationResult, search: Search): Plot[] {
  return [...new Set(search.evidence.map(({ question }) => question))].map((asked) =>
    evidencePlot(result, search, asked),
  );
}

function evidencePlot(result: CalibrationResult, { evidence }: Search, question: Observation['question']): Plot {
  const own = evidence.filter((observation) => observation.question === question);
  const largest = Math.max(1, ...evidence.map(({ sizeBytes }) => sizeBytes));
  const dots = (answer: boolean): XY[] =>
    own.filter((some) => some.answer === answer).map(({ sizeBytes, holdSeconds }) => [sizeBytes, holdSeconds]);
  return {
    id: `search-${question}`,
    title: QUESTIONS[question],
    x: sizeAxis(1, largest),
    y: logAxis(
      'Hold before the receive',
      evidence.map(({ holdSeconds }) => holdSeconds),
    ),
    protocols: protocolRanges(finiteThresholds(result), 0, largest),
    layers: [
      { name: 'no', colour: 'red', width: 9, dots: dots(false) },
      { name: 'yes', colour: 'blue', width: 5.5, dots: dots(true) },
    ],
  };
}
