// Puts settings into a platform by editing its text, so that all else stays as the user wrote it.
import type { XmlElement } from '../files/xml.js';
import { formatProps, type Settings } from '../settings/syntax.js';

/** Later versions of SimGrid have other names for the two factors. */
const ALIASES: Record<string, string> = {
  'network/latency-factor': 'smpi/lat-factor',
  'network/bandwidth-factor': 'smpi/bw-factor',
};

/** Returns the new text, and the names of the settings that it replaced. */
export function withSettings(text: string, root: XmlElement, settings: Settings): { text: string; replaced: string[] } {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const configs = root.children.filter(({ name }) => name === 'config');
  const old = configs
    .flatMap(({ children }) => children)
    .filter((prop) => Object.hasOwn(settings, currentName(idOf(prop))));
  const edits = old.map((prop) => ({ ...withItsLine(text, prop), insert: '' }));

  // SimGrid wants <config> before everything else.
  const [first] = root.children;
  const indent = /[ \t]*$/.exec(text.slice(Math.max(0, (first?.start ?? 0) - 40), first?.start))?.[0] ?? '';
  const props = formatProps(settings)
    .map((prop) => `${newline}${indent}  ${prop}`)
    .join('');
  const block = `<config>${props}${newline}${indent}</config>`;
  if (first?.name !== 'config') {
    edits.push(insertAt(endOfStartTag(text, root), `${newline}${indent}${block}`));
  } else if (endOfStartTag(text, first) === first.end) {
    edits.push({ start: first.start, end: first.end, insert: block });
  } else {
    edits.push(insertAt(endOfStartTag(text, first), props));
  }

  edits.sort((a, b) => a.start - b.start || a.end - b.end);
  const pieces = edits.map(({ start, insert }, index) => text.slice(edits[index - 1]?.end ?? 0, start) + insert);
  const edited = pieces.join('') + text.slice(edits.at(-1)?.end);
  // The result is written as UTF-8, whatever the input was.
  return {
    text: edited.replace(/^\s*(<\?xml[^>]*?encoding\s*=\s*["'])(?!utf-8)[^"']*/i, '$1UTF-8'),
    replaced: old.map(idOf),
  };
}

function idOf({ attributes }: XmlElement): string {
  return attributes.get('id') ?? '';
}

/** Old releases spelled names with underscores, and `thresh` without its h. */
function currentName(id: string): string {
  const name = id
    .toLowerCase()
    .replaceAll('_', '-')
    .replace(/-thres(hold)?$/, '-thresh');
  return ALIASES[name] ?? name;
}

function insertAt(offset: number, insert: string): { start: number; end: number; insert: string } {
  return { start: offset, end: offset, insert };
}

function endOfStartTag(text: string, { start }: XmlElement): number {
  const tag = /(?:[^>"']|"[^"]*"|'[^']*')*>/y;
  tag.lastIndex = start;
  tag.test(text);
  return tag.lastIndex;
}

/** An element that is alone on its line takes the line with it. */
function withItsLine(text: string, { start, end }: XmlElement): { start: number; end: number } {
  const before = /\r?\n[ \t]*$/.exec(text.slice(Math.max(0, start - 200), start))?.[0];
  const alone = before !== undefined && /^[ \t]*\r?\n/.test(text.slice(end, end + 200));
  return { start: alone ? start - before.length : start, end };
}
