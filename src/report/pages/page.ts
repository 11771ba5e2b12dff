// The page around the report: its style and its buttons. It loads nothing.
import { markup, Markup, type Content } from './markup.js';
import { PALETTE } from './palette.js';

const colours = Object.entries(PALETTE);
const variables = (shade: 0 | 1): string => colours.map(([name, shades]) => `--${name}: ${shades[shade]};`).join(' ');

const STYLE = `
:root { color-scheme: light dark; ${variables(0)} }
@media screen and (prefers-color-scheme: dark) { :root { ${variables(1)} } }
${colours.map(([name]) => `.fill-${name} { fill: var(--${name}); } .stroke-${name} { stroke: var(--${name}); }`).join('\n')}
body { margin: 0 auto; max-width: 1200px; padding: 16px 24px 48px; background: var(--paper); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 22px; margin: 0; }
h2 { font-size: 17px; margin: 16px 0 6px; break-after: avoid; }
p { margin: 4px 0 10px; max-width: 110ch; }
h2 + p { break-after: avoid; }
section { margin-top: 20px; border-top: 1px solid var(--grid); }
.muted { color: var(--muted); }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(160px, 1fr)); gap: 12px; }
.card { background: var(--panel); border-radius: 6px; padding: 10px 14px; font-size: 13px; }
.value { font-size: 20px; font-weight: 600; }
.pair { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 8px 24px; }
.bars { display: grid; grid-template-columns: repeat(auto-fit, minmax(240px, 1fr)); gap: 8px 24px; }
.bars svg { max-width: 480px; }
.key { border-left: 12px solid; padding: 0 12px 0 4px; }
ul { list-style: none; margin: 0; padding: 0; }
li { border-left: 3px solid var(--red); padding-left: 10px; margin-bottom: 8px; }
pre { background: var(--panel); border-radius: 6px; padding: 10px; margin: 0; overflow: auto; max-height: 56px; font-size: 12px; }
figure { position: relative; margin: 0; break-inside: avoid; }
svg { width: 100%; height: auto; display: block; }
button { font: 12px system-ui, sans-serif; color: var(--ink); background: var(--panel); cursor: pointer;
  border: 1px solid var(--grid); border-radius: 4px; padding: 2px 8px; }
figure button { position: absolute; top: 2px; right: 12px; }
.scroll { overflow-x: auto; margin-bottom: 12px; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.pair td { padding-block: 0; font-size: 13px; }
.pair li { font-size: 13px; margin-bottom: 5px; }
th, td { padding: 3px 14px 3px 0; border-bottom: 1px solid var(--grid); text-align: left; vertical-align: top; }
th, td:first-child, .number { white-space: nowrap; }
.number { text-align: right; }
tr { break-inside: avoid; }
@media screen and (min-width: 861px) { .summary { grid-template-columns: minmax(0, 4fr) minmax(0, 3fr); } }
@media screen and (max-width: 860px) { .pair { grid-template-columns: minmax(0, 1fr); } }
@page { margin: 14mm; }
@media print {
  body { padding: 0; font-size: 11px; }
  button { display: none; }
  pre { white-space: pre-wrap; max-height: none; font-size: 8px; }
  .card { font-size: 10px; border: 1px solid var(--grid); }
  .value { font-size: 17px; }
  .cards { grid-template-columns: repeat(5, 1fr); }
}`;

const SCRIPT = `
document.addEventListener('click', async ({ target }) => {
  if (target.matches('[data-save]')) {
    const figure = target.closest('figure');
    const svg = new XMLSerializer().serializeToString(figure.querySelector('svg'));
    const href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
    Object.assign(document.createElement('a'), { href, download: figure.dataset.name + '.svg' }).click();
  }
  if (target.matches('[data-copy]')) {
    const source = document.getElementById(target.dataset.copy);
    getSelection().selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.textContent);
      target.textContent = 'Copied';
    } catch {
      target.textContent = 'Selected: press Ctrl-C';
    }
  }
});`;

export function page(title: string, body: Content): string {
  return markup`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Markup(STYLE)}</style></head>
<body>${body}<script>${new Markup(SCRIPT)}</script></body></html>\n`.text;
}
