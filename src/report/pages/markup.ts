// HTML and SVG in which everything that is put in is text, unless it is already markup.
import { escapeXml } from '../../base/format.js';

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | undefined | false | readonly Content[];

export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + render(values[index - 1]) + part));
}

/** The first row is the header. The columns from `firstNumeric` on are aligned to the right. */
export function table([header = [], ...rows]: readonly (readonly string[])[], firstNumeric: number): Markup {
  const kind = (column: number): string => (column >= firstNumeric ? 'number' : 'text');
  return markup`<div class="scroll"><table>
<thead><tr>${header.map((cell, column) => markup`<th class="${kind(column)}">${cell}</th>`)}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row.map((cell, column) => markup`<td class="${kind(column)}">${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>`;
}

export function section(title: string, explanation: Content, ...body: Content[]): Markup {
  return markup`<section><h2>${title}</h2><p class="muted">${explanation}</p>${body}</section>\n`;
}

function render(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Markup) return content.text;
  return typeof content === 'object' ? content.map(render).join('') : escapeXml(String(content));
}

export function list(items: readonly { message: string; remedy?: string }[]): Markup {
  return items.length === 0
    ? markup`<p class="muted">None.</p>`
    : markup`<ul>${items.map(({ message, remedy }) => markup`<li>${message} <span class="muted">${remedy}</span></li>`)}</ul>`;
}

export function card(title: string, value: string, note: string): Markup {
  return markup`<div class="card"><div class="muted">${title}</div><div class="value">${value}</div><div class="muted">${note}</div></div>`;
}
