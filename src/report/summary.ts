// The report's first screen.
import { basename } from 'node:path';
import { formatBandwidth, formatBytes, formatPercent, formatSeconds } from '../base/format.js';
import { at } from '../base/lists.js';
import { formatThreshold, THRESHOLD_KEYS, THRESHOLD_SETTINGS } from '../core/protocols.js';
import type { CalibrationResult } from '../schema/result.js';
import { formatConfig } from '../settings/syntax.js';
import { describeMethod, describeScoredOn, roundTripScore } from '../simulator/describe.js';
import { markup, type Markup } from './markup.js';

export function titleOf({ prefix, folder }: CalibrationResult): string {
  // Under the default prefix, only the folder tells runs apart.
  return `SimGrid calibration: ${prefix === 'calibration' ? basename(folder) : prefix}`;
}

export function summary(result: CalibrationResult): Markup {
  const { hosts, mpiVersion, measuredAt, model, route, settings, warnings } = result;
  const facts = [
    new Set(hosts).size === 1 ? `both ranks on ${at(hosts, 0)}` : hosts.join(' and '),
    mpiVersion,
    measuredAt?.slice(0, 10),
  ].filter(Boolean);
  const range = `${formatBytes(model.range.fromBytes)} to ${formatBytes(model.range.toBytes)}`;
  return markup`<header><h1>${titleOf(result)}</h1>
<p class="muted">${facts.length > 0 ? facts.join(' · ') : 'Fitted from recorded timings, which do not say on which hosts or MPI they were taken.'}</p></header>
<div class="cards">${thresholdCards(result)}${errorCard(result)}${card('Calibrated range', range, 'Beyond it, the settings only extend the last segment.')}</div>
<div class="pair">
<div id="warnings"><h2>Warnings</h2>${
    warnings.length === 0
      ? markup`<p class="muted">None.</p>`
      : markup`<ul>${warnings.map(({ message, remedy }) => markup`<li>${message} <span class="muted">${remedy}</span></li>`)}</ul>`
  }</div>
<div><h2>Settings <button type="button" data-copy="settings">Copy</button></h2>
<pre id="settings">${formatConfig(settings)}</pre>
<p class="muted">The factors hold only on a route of ${formatBandwidth(route.bytesPerSecond)} and ${formatSeconds(route.latencySeconds)}.
For your own platform, <code>smpitune apply</code> rescales them.</p></div>
</div>\n`;
}

function thresholdCards({ thresholds, search }: CalibrationResult): Markup[] {
  return THRESHOLD_KEYS.map((key) => {
    const unstable = search?.unstable[key];
    const meaning = key === 'asyncSmall' ? 'Smaller messages are eager.' : 'From this size, MPI_Send blocks.';
    const note = unstable
      ? `Unstable: from ${unstable.fromBytes} B to ${unstable.toBytes ?? 'beyond the search'}.`
      : thresholds[key] === null
        ? `No switch up to ${formatBytes(search?.maxBytes ?? 0)}.`
        : `${meaning}${search ? '' : ' Given, not searched for.'}`;
    return card(THRESHOLD_SETTINGS[key], formatThreshold(thresholds[key]), note);
  });
}

function errorCard({ validation }: CalibrationResult): Markup | undefined {
  const score = roundTripScore(validation);
  if (!score) return undefined;
  const defaults = score.defaultsError ? ` SimGrid's defaults: ${formatPercent(score.defaultsError.mean)}.` : '';
  return card(
    describeMethod(validation),
    formatPercent(score.error.mean),
    `Mean error of the round trip, ${describeScoredOn(validation)}.${defaults}`,
  );
}

function card(title: string, value: string, note: string): Markup {
  return markup`<div class="card"><div class="muted">${title}</div><div class="value">${value}</div><div class="muted">${note}</div></div>`;
}
