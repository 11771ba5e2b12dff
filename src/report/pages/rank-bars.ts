// A bar for each rank, of where its time goes. The simulations stand side by side, on one scale.
import { max } from 'simple-statistics';
import { formatSeconds } from '../../base/format.js';
import type { RankTimes, WhatIf } from '../../base/schema/recording.js';
import { PARTS, type Part } from '../wording/what-if.js';
import { markup, type Markup } from './markup.js';
import type { Colour } from './palette.js';

const COLOURS: Record<Part, Colour> = {
  computingSeconds: 'green',
  transferringSeconds: 'blue',
  waitingSeconds: 'red',
  asRecordedSeconds: 'trimmed',
};
const ORDER = Object.keys(COLOURS) as Part[];

const [WIDTH, LABELS, ROW, MOST_HEIGHT] = [360, 32, 16, 512];

export function rankBars(scenarios: readonly WhatIf[]): Markup {
  const longest = max(scenarios.map(({ simulatedSeconds }) => simulatedSeconds)) || 1;
  const key = ORDER.map(
    (part) => markup`<span class="key" style="border-color: var(--${COLOURS[part]})">${PARTS[part]}</span> `,
  );
  const panels = scenarios.map(({ change, simulatedSeconds, spent: { byRank } }) => {
    const row = Math.min(ROW, MOST_HEIGHT / byRank.length);
    return markup`<div><b>${change}</b> <span class="muted">${formatSeconds(simulatedSeconds)}</span>
<svg viewBox="0 0 ${WIDTH} ${row * byRank.length + ROW}" role="img" aria-label="The time of each rank: ${change}">${byRank.map((times, rank) => barOf(times, rank, row, (WIDTH - LABELS) / longest))}</svg></div>`;
  });
  return markup`<p>${key}</p><div class="bars">${panels}</div>`;
}

function barOf(times: RankTimes, rank: number, row: number, scale: number): Markup {
  const top = (rank * row).toFixed(3);
  let left = LABELS;
  const parts = ORDER.map((part) => {
    const [from, width] = [left, scale * times[part]];
    left += width;
    return markup`<rect class="fill-${COLOURS[part]}" x="${from.toFixed(2)}" y="${top}" width="${width.toFixed(2)}" height="${row > 4 ? row - 2 : row}"/>`;
  });
  const label =
    rank % 2 ** Math.ceil(Math.log2(ROW / row)) === 0 &&
    markup`<text class="fill-muted" x="${LABELS - 4}" y="${top}" dy="11" font-size="11" text-anchor="end">${rank}</text>`;
  const title = ORDER.map((part) => `${PARTS[part].toLowerCase()} ${formatSeconds(times[part])}`).join(', ');
  return markup`<g class="rank"><title>Rank ${rank}: ${title}</title>${label}${parts}</g>`;
}
