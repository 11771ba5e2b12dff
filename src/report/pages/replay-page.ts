import { max } from 'simple-statistics';
import { counted, formatSeconds } from '../../base/format.js';
import { byCall, gapOf } from '../../check/replay/gap.js';
import type { CallTimes, ReplayResult, Times } from '../../base/schema/recording.js';
import { callTable, caveatsOf, headlinesOf } from '../wording/replay.js';
import { culpritTable, describeLeftAlone, describeSpent, scenariosOf, whatIfTable } from '../wording/what-if.js';
import { linearAxis, logAxis, sizeAxis } from './axes.js';
import { card, list, markup, section, table } from './markup.js';
import { page } from './page.js';
import { plots, type Plot, type XY } from './plot.js';
import { rankBars } from './rank-bars.js';

const MAX_PLOTTED_CALLS = 8;

/** One self-contained HTML file. */
export function renderReplay(result: ReplayResult): string {
  const { program, ranks, hosts, realSeconds, simulatedSeconds, calls, largestGaps, warnings } = result;
  const title = `Replay in SimGrid: ${program}`;
  const sized = calls.filter(({ toBytes, asRecorded }) => toBytes > 0 && !asRecorded);
  const plotted = byCall(sized).slice(0, MAX_PLOTTED_CALLS);
  return page(title, [
    markup`<header><h1>${title}</h1><p class="muted">${counted(ranks, 'rank')} on ${counted(hosts.length, 'host')}, replayed on ${result.replayedOn} (${result.platform === 'xml' ? 'XML' : 'compiled'}) in ${result.simgridVersion}</p></header>
<p>${headlinesOf(result).join(' ')}</p>
<div class="cards">${card('Real', formatSeconds(realSeconds), 'From the end of MPI_Init to MPI_Finalize.')}${card('Simulated', formatSeconds(simulatedSeconds), 'With the recorded computing.')}</div>`,
    result.whatIf.length > 0 &&
      section(
        'What if',
        `The ratio is to the unchanged simulation, and the parts are an average rank's. ${describeLeftAlone(result)}`,
        table(whatIfTable(result), 1),
        table(culpritTable(result, 3), 3),
      ),
    section('Where the time goes', describeSpent(result.spent).join(' '), rankBars(scenariosOf(result))),
    section(
      'Most of the gap',
      ['For an average rank.', ...caveatsOf(result)].join(' '),
      table(callTable(largestGaps, result), 2),
      warnings.length > 0 && list(warnings),
    ),
    section(
      'Along the run',
      'For an average rank. A step in the gap is a phase that is mispredicted.',
      plots(alongPlots(result)),
    ),
    section(
      'By call and size',
      'The time that an average rank spends in each range of sizes. A wait has the size of its largest request.',
      plots(
        plotted.map(({ call }) =>
          callPlot(
            call,
            sized.filter((some) => some.call === call),
          ),
        ),
      ),
      table(
        callTable(
          calls.toSorted((a, b) => a.call.localeCompare(b.call)),
          result,
        ),
        2,
      ),
    ),
  ]);
}

function alongPlots({ along, realSeconds, simulatedSeconds }: ReplayResult): Plot[] {
  const x = linearAxis('Real time', 0, realSeconds, formatSeconds);
  const lineOf = (valueOf: (step: Times) => number): XY[][] => [along.map((step) => [step.realSeconds, valueOf(step)])];
  const reach = max(along.map((step) => Math.abs(gapOf(step))));
  return [
    {
      id: 'along',
      title: 'Simulated against real time',
      x,
      y: linearAxis('Time', 0, Math.max(realSeconds, simulatedSeconds), formatSeconds),
      layers: [
        { name: 'real', colour: 'blue', width: 1.8, dashed: true, lines: lineOf((step) => step.realSeconds) },
        { name: 'simulated', colour: 'red', width: 1.8, lines: lineOf((step) => step.simulatedSeconds) },
      ],
    },
    {
      id: 'gap',
      title: 'The gap so far',
      x,
      y: linearAxis('Simulated less real', -reach, reach, formatSeconds),
      layers: [{ colour: 'red', width: 1.8, lines: lineOf(gapOf) }],
    },
  ];
}

function callPlot(name: string, rows: readonly CallTimes[]): Plot {
  const dots = (key: keyof Times): XY[] => rows.map((row) => [2 * row.fromBytes, row[key]]);
  const [real, simulated] = [dots('realSeconds'), dots('simulatedSeconds')];
  return {
    id: name,
    title: name,
    x: sizeAxis(rows[0]?.fromBytes ?? 1, max(rows.map(({ toBytes }) => toBytes + 1))),
    y: logAxis(
      'Time',
      [...real, ...simulated].map(([, seconds]) => seconds),
    ),
    layers: [
      { name: 'real', colour: 'blue', width: 10, dots: real },
      { name: 'simulated', colour: 'red', width: 6, dots: simulated },
    ],
  };
}
