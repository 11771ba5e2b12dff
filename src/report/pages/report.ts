import { formatPercent } from '../../base/format.js';
import { describeWaiting } from '../../measure/search/warnings.js';
import { launchStartsOf } from '../../base/manifest.js';
import type { Timings } from '../../base/experiments/timings.js';
import { measuredIn } from '../../fit/model.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { Manifest } from '../../base/schema/manifest.js';
import { describeProtocolChecks } from '../../check/protocols.js';
import { ABOUT_COLLECTIVES, collectivesTable } from '../wording/collectives.js';
import { describeScoredOn, patternTable, scoreTable } from '../wording/result.js';
import { clusterSection, ranksPlot } from './cluster.js';
import { layoutsSection } from './layouts.js';
import { section, table } from './markup.js';
import { bandwidthPlot, measurementsPlot, residualsPlot } from './model-plots.js';
import { page } from './page.js';
import { plots } from './plot.js';
import { provenanceTable } from './provenance.js';
import { evidencePlots, timelinePlot } from './run-plots.js';
import { isByRanks, operationPlot, patternPlot } from './simulation-plots.js';
import { spreadPlot } from './spread-plot.js';
import { summary, titleOf } from './summary.js';
import { callsTable, evidenceTable, segmentsTable } from './tables.js';

/** One self-contained HTML file. */
export function renderReport(
  result: CalibrationResult,
  { timings, manifest }: { timings: Timings; manifest: Manifest | undefined },
): string {
  const { model, validation, search } = result;
  const operations = measuredIn(model);
  const isTimed = timings.PingPong?.some(({ startSeconds }) => startSeconds > 0);
  return page(titleOf(result), [
    summary(result),
    validation.layouts !== null && layoutsSection(validation.layouts),
    validation.patterns.length > 0 &&
      section(
        'Patterns and collectives',
        'The time of one step of each. The halo exchange, the request and the overlap are never fitted. A step of Bcast or Reduce is two calls.',
        table(patternTable(validation), 2),
        plots(
          validation.patterns
            .filter(({ group }) => group !== 'saturation')
            .map((score) => (isByRanks(score) ? ranksPlot(result, score.pattern) : patternPlot(result, score))),
        ),
      ),
    result.collectives.length > 0 &&
      section("The collectives' algorithms", ABOUT_COLLECTIVES, table(collectivesTable(result), 3)),
    clusterSection(result),
    section(
      'Measurements and fit',
      `Each dot is one call. At each size, the fastest and the slowest ${formatPercent(model.outliers).replace('.0', '')} are trimmed, and the segments are fitted to the mean of the rest.`,
      plots(operations.map((operation) => measurementsPlot(result, timings, operation))),
    ),
    section(
      'Single calls',
      [
        `Relative error against the trimmed means, ${describeScoredOn(validation)}. `,
        'The round trip and the patterns decide the overheads, so a lone Send, Isend or Recv can be far off. ',
        describeProtocolChecks(validation),
      ],
      table(scoreTable(validation), 2),
      plots(operations.map((operation) => operationPlot(result, operation))),
    ),
    section(
      'Residuals',
      'How far the fitted segments are from the trimmed mean of each size. A pattern here is behaviour that the segments miss.',
      plots(operations.map((operation) => residualsPlot(result, operation))),
    ),
    section(
      'Bandwidth and stability',
      'The one-way time is half the round trip. On steady hosts, the medians over the run lie level.',
      plots([bandwidthPlot(result), ...(isTimed ? [timelinePlot(result, timings, launchStartsOf(manifest))] : [])]),
    ),
    model.spread !== null &&
      section(
        'Spread',
        'XML gives every message the fitted mean. A platform that is exported with --noise draws each from the modelled spread, which holds all the timings, the trimmed ones too.',
        plots([spreadPlot(result, model.spread, timings)]),
      ),
    search
      ? section(
          'Evidence for the thresholds',
          `${search.evidence.length} questions in two launches. A yes is proof. A no may be a late process, so at a threshold it is asked again with longer holds. ${describeWaiting(search) ?? ''}`,
          table(evidenceTable(result, search), 1),
          plots(evidencePlots(result, search)),
        )
      : section(
          'Evidence for the thresholds',
          'None: they were given, not searched for. smpitune find-breakpoints measures them.',
        ),
    section(
      'Segments',
      `Time is the fixed time plus the size over the rate; a round trip carries the size twice. The limits are ${model.limits}. The interval comes from the spread between launches, where those are known.`,
      table(segmentsTable(result), 2),
    ),
    section(
      'Iprobe, Test and Wtime',
      'The cost of one call. A timing includes one reading of the clock, which the setting leaves out.',
      table(callsTable(result), 2),
    ),
    section(
      'Repeating the run',
      'The seed fixes the sizes and their order.',
      table(provenanceTable(result, manifest), 2),
    ),
  ]);
}
