// One SVG plot. Its colours are attributes, so that a saved plot stands alone; the page's style overrides them in the dark.
import { PROTOCOL_NAMES, type ProtocolRange } from '../../base/protocols.js';
import type { Axis } from './axes.js';
import { markup, type Markup } from './markup.js';
import { PALETTE, type Colour } from './palette.js';

export type XY = readonly [x: number, y: number];

export interface Layer {
  /** Shown in the legend, if there is one. */
  name?: string;
  colour: Colour;
  width: number;
  dots?: readonly XY[];
  lines?: readonly (readonly XY[])[];
  dashed?: boolean;
}

export interface Plot {
  /** The name of the saved file. */
  id: string;
  title: string;
  x: Axis;
  y: Axis;
  layers: Layer[];
  /** Shaded behind the data. */
  protocols?: readonly ProtocolRange[];
}

const [WIDTH, HEIGHT] = [580, 380];
const BOX = { left: 88, right: 566, top: 66, bottom: 334 };

/** Keeps the report small whatever the run's size. */
const MAX_DOTS = 9000;

/** The width of a character at the plots' font size, on the wide side. */
const CHARACTER_WIDTH = 6.4;

function renderPlot(plot: Plot): Markup {
  const { id, title, x, y, layers } = plot;
  const left = (value: number): number => round(BOX.left + x.position(value) * (BOX.right - BOX.left));
  const top = (value: number): number => round(BOX.bottom - y.position(value) * (BOX.bottom - BOX.top));
  const grid = [
    ...x.ticks.map((tick) => `M${left(tick)} ${BOX.top}V${BOX.bottom}`),
    ...y.ticks.map((tick) => `M${BOX.left} ${top(tick)}H${BOX.right}`),
  ];
  const frame = markup`x="${BOX.left}" y="${BOX.top}" width="${BOX.right - BOX.left}" height="${BOX.bottom - BOX.top}"`;
  return markup`<figure data-name="${id}">
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" height="${HEIGHT}" role="img" aria-label="${title}" font-family="Helvetica, Arial, sans-serif" font-size="12">
<rect width="${WIDTH}" height="${HEIGHT}" ${fill('paper')}/>
<clipPath id="clip-${id}"><rect ${frame}/></clipPath>
${plot.protocols?.map((range, index, all) => band(range, index === 0 ? BOX.left : left(range.fromBytes), index === all.length - 1 ? BOX.right : left(range.toBytes + 1)))}
<path d="${grid.join('')}" ${stroke('grid', 0.7)}/>
<g clip-path="url(#clip-${id})">${layers.map((layer) => markup`<path d="${pathOf(layer, ([a, b]) => [left(a), top(b)])}" ${styleOf(layer)}/>`)}</g>
<rect ${frame} ${stroke('muted', 1)}/>
<g ${fill('ink')}>
<text x="8" y="18" font-size="14" font-weight="bold">${title}</text>
<g text-anchor="middle">${x.ticks.map((tick) => markup`<text x="${Math.min(left(tick), WIDTH - 22)}" y="${BOX.bottom + 17}">${x.format(tick)}</text>`)}
<text x="${(BOX.left + BOX.right) / 2}" y="${HEIGHT - 9}">${x.label}</text>
<text transform="translate(15 ${(BOX.top + BOX.bottom) / 2}) rotate(-90)">${y.label}</text></g>
<g text-anchor="end">${y.ticks.map((tick) => markup`<text x="${BOX.left - 5}" y="${top(tick) + 4}">${y.format(tick)}</text>`)}</g>
${legend(layers)}</g>
</svg><button type="button" data-save>Save SVG</button></figure>\n`;
}

function band({ protocol }: ProtocolRange, from: number, to: number): Markup {
  const fits = to - from > PROTOCOL_NAMES[protocol].length * 4.4;
  return markup`<rect x="${from}" y="${BOX.top}" width="${round(Math.max(0, to - from))}" height="${BOX.bottom - BOX.top}" ${fill(protocol)}/>${
    fits &&
    markup`<text x="${round((from + to) / 2)}" y="${BOX.top - 5}" text-anchor="middle" font-size="10" ${fill('muted')}>${PROTOCOL_NAMES[protocol]}</text>`
  }`;
}

function legend(layers: readonly Layer[]): Markup[] {
  let next = 12;
  return layers.flatMap((layer) => {
    if (layer.name === undefined || (layer.dots ?? layer.lines)?.length === 0) return [];
    const start = next;
    next += 38 + CHARACTER_WIDTH * layer.name.length;
    const sample = layer.dots ? `M${start + 9} 36h0` : `M${start} 36h16`;
    const style = styleOf(layer.dots ? { ...layer, width: 7 } : layer);
    return markup`<path d="${sample}" ${style}/><text x="${start + 21}" y="40">${layer.name}</text>`;
  });
}

/** A dot is a line of no length with round ends. Dots that fall on one pixel are drawn once. */
function pathOf({ dots = [], lines = [] }: Layer, place: (point: XY) => XY): string {
  const finite = ([x, y]: XY): boolean => Number.isFinite(x) && Number.isFinite(y);
  const pixels = [
    ...new Set(
      dots
        .map(place)
        .filter(finite)
        .map(([x, y]) => `M${Math.round(x)} ${Math.round(y)}h0`),
    ),
  ];
  const stride = Math.ceil(pixels.length / MAX_DOTS);
  const strokes = lines.map((line) => line.map(place).filter(finite)).filter((line) => line.length > 0);
  return (
    pixels.filter((_, index) => index % stride === 0).join('') +
    strokes.map((line) => `M${[...new Set(line.map((point) => point.join(' ')))].join('L')}`).join('')
  );
}

function styleOf({ colour, width, dashed }: Layer): Markup {
  return markup`${stroke(colour, width)} stroke-linecap="round" stroke-linejoin="round"${dashed && markup` stroke-dasharray="3 4"`}`;
}

function stroke(colour: Colour, width: number): Markup {
  return markup`class="stroke-${colour}" stroke="${PALETTE[colour][0]}" stroke-width="${width}" fill="none"`;
}

function fill(colour: Colour): Markup {
  return markup`class="fill-${colour}" fill="${PALETTE[colour][0]}"`;
}

function round(value: number): number {
  return Math.round(value * 10) / 10;
}

export function plots(some: Plot[]): Markup {
  return markup`<div class="pair">${some.map(renderPlot)}</div>`;
}
