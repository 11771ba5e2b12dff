// The report's first screen.
import { basename } from 'node:path';
import { formatBytes, formatOff } from '../../base/format.js';
import { at, leastBy } from '../../base/lists.js';
import { areOneHost, describeLayout } from '../../base/layout.js';
import { differingIsend, formatThreshold, THRESHOLD_KEYS, THRESHOLD_SETTINGS } from '../../base/protocols.js';
import { SUFFIXES } from '../../files/names.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import type { GroupScore } from '../../base/schema/validation.js';
import { describeRoute } from '../../platform/links/nominal.js';
import { formatConfig } from '../../platform/settings/syntax.js';
import { platformSuffix, simulateCommand } from '../wording/commands.js';
import { describeMethod, describeWorst, summaryTable } from '../wording/result.js';
import { allScores, describeClassic, describeTrust, judgedScores, nameOf, worstOf } from '../wording/verdict.js';
import { card, list, markup, table, type Markup } from './markup.js';

export function titleOf({ prefix, folder }: CalibrationResult): string {
  // Under the default prefix, only the folder tells runs apart.
  return `SimGrid calibration: ${prefix === 'calibration' ? basename(folder) : prefix}`;
}

export function summary(result: CalibrationResult): Markup {
  const { hosts, mpiVersion, measuredAt, model, route, settings, validation, uncalibrated, warnings } = result;
  const facts = [
    areOneHost(hosts) ? `both ranks on ${at(hosts, 0)}` : hosts.join(' and '),
    result.model.cluster && describeLayout(result.model.cluster.hostOfRank),
    mpiVersion,
    measuredAt?.slice(0, 10),
  ].filter(Boolean);
  const range = `${formatBytes(model.range.fromBytes)} to ${formatBytes(model.range.toBytes)}`;
  return markup`<header><h1>${titleOf(result)}</h1>
<p class="muted">${facts.length > 0 ? facts.join(' · ') : 'Fitted from recorded timings, which do not say on which hosts or MPI they were taken.'}</p></header>
<div class="cards">${thresholdCards(result)}${errorCards(result)}${card('Calibrated range', range, 'Beyond it, messages get at most the best rate that was sustained.')}</div>
<div class="pair summary">
<div><h2>${describeMethod(validation)}</h2>
<p>${describeTrust(validation)} ${describeClassic(validation) ?? ''}</p>
<p class="muted">The fit never saw the sizes that are held out, nor any size of a test that is unseen.</p>
${table(summaryTable(validation, allScores(validation), true), 4)}
<h2>Simulate <button type="button" data-copy="simulate">Copy</button></h2>
<pre id="simulate">${simulateCommand(result, result.prefix + platformSuffix(result), result.prefix + SUFFIXES.hostfile)}</pre>
<h2>Settings <button type="button" data-copy="settings">Copy</button></h2>
<pre id="settings">${formatConfig(settings)}</pre>
<p class="muted">The factors hold only on a route of ${describeRoute(route)}.
For your own platform, <code>smpitune apply</code> rescales them.</p></div>
<div><div id="uncalibrated"><h2>Not calibrated</h2>${list(uncalibrated)}</div>
<div id="warnings"><h2>Warnings</h2>${list(warnings)}</div></div>
</div>\n`;
}

function thresholdCards({ thresholds, isendThresholds, search }: CalibrationResult): Markup[] {
  const isend = differingIsend({ thresholds, isendThresholds });
  return THRESHOLD_KEYS.map((key) => {
    const unstable = search?.unstable[key];
    const meaning = isend
      ? `For MPI_Isend it is ${formatThreshold(isend[key])}, which only the compiled platform has.`
      : key === 'asyncSmall'
        ? 'Smaller messages are eager.'
        : 'From this size, MPI_Send waits for its receiver.';
    const note = unstable
      ? `Unstable: from ${unstable.fromBytes} B to ${unstable.toBytes ?? 'beyond the search'}.`
      : thresholds[key] === null
        ? `No switch up to ${formatBytes(search?.maxBytes ?? 0)}.`
        : `${meaning}${search ? '' : ' Given, not searched for.'}`;
    return card(THRESHOLD_SETTINGS[key], formatThreshold(thresholds[key]), note);
  });
}

/** The worst kind of communication stands beside the best, so that a good round trip hides nothing. */
function errorCards({ validation }: CalibrationResult): Markup[] {
  const scores = judgedScores(validation);
  const [best, worst] = [leastBy(validation.summary, ({ typical }) => typical), worstOf(scores)];
  const cardOf = (rank: string, score: GroupScore): Markup =>
    card(
      `${rank}${nameOf(score)}`,
      formatOff(score.typical),
      `Typically off by this. At worst ${describeWorst(score, score.group !== 'layouts')}.`,
    );
  return best === worst ? [cardOf('', best)] : [cardOf('Best: ', best), cardOf('Worst: ', worst)];
}
