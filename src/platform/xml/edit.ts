// Puts settings into a platform by editing its text, so that all else stays as the user wrote it.
import { descendants, type XmlElement } from '../../files/xml.js';
import { formatProps, OVERHEAD_SETTINGS, type Settings } from '../settings/syntax.js';

/** Later versions of SimGrid have other names for the two factors. */
export const ALIASES: Record<string, string> = {
  'network/latency-factor': 'smpi/lat-factor',
  'network/bandwidth-factor': 'smpi/bw-factor',
};

/** The settings in the platform's <config>, by their current names. */
export function configuredIn(root: XmlElement): Settings {
  return Object.fromEntries(configEntries(root));
}

/** The same, with one that stands there twice listed twice. */
export function configEntries(root: XmlElement): [name: string, value: string][] {
  return configProps(root).map((prop) => [currentName(idOf(prop)), prop.attributes.get('value') ?? '']);
}

/**
 * Returns the new text, and the names of the settings that it replaced, in <config> or as properties of hosts.
 * With `keepsLines`, SimGrid's messages about the new text have the line numbers of the old.
 */
export function withSettings(
  text: string,
  root: XmlElement,
  settings: Settings,
  keepsLines = false,
): { text: string; replaced: string[] } {
  const newline = keepsLines ? '' : text.includes('\r\n') ? '\r\n' : '\n';
  const old = [
    ...configProps(root).filter((prop) => Object.hasOwn(settings, currentName(idOf(prop)))),
    ...root.children
      .flatMap((child) => (child.name === 'config' ? [] : descendants(child)))
      .filter((element) => element.name === 'prop' && OVERHEAD_SETTINGS.includes(idOf(element))),
  ];
  const edits = old.map((prop) => ({ ...(keepsLines ? prop : withItsLine(text, prop)), insert: '' }));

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

  // The result is written as UTF-8, whatever the input was.
  return {
    text: withEdits(text, edits).replace(/^\s*(<\?xml[^>]*?encoding\s*=\s*["'])(?!utf-8)[^"']*/i, '$1UTF-8'),
    replaced: [...new Set(old.map(idOf))],
  };
}

/** Gives an attribute that each of the elements has a new value, which must need no escape. */
export function withAttribute(
  text: string,
  elements: readonly XmlElement[],
  name: string,
  valueOf: (element: XmlElement) => string,
): string {
  const edits = elements.map((element) => {
    const [start, end] = [element.start, endOfStartTag(text, element)];
    const insert = text
      .slice(start, end)
      .replace(/([^\s=]+)(\s*=\s*)(["'])[^]*?\3/g, (whole, key: string, equals: string, mark: string) =>
        key.toLowerCase() === name ? key + equals + mark + valueOf(element) + mark : whole,
      );
    return { start, end, insert };
  });
  return withEdits(text, edits);
}

function withEdits(text: string, unsorted: readonly { start: number; end: number; insert: string }[]): string {
  const edits = unsorted.toSorted((a, b) => a.start - b.start || a.end - b.end);
  const pieces = edits.map(({ start, insert }, index) => text.slice(edits[index - 1]?.end ?? 0, start) + insert);
  return pieces.join('') + text.slice(edits.at(-1)?.end);
}

function configProps(root: XmlElement): XmlElement[] {
  return root.children.flatMap(({ name, children }) => (name === 'config' ? children : []));
}

function idOf({ attributes }: XmlElement): string {
  return attributes.get('id') ?? '';
}

/** Old releases spelled names with underscores, which one collective still has, and `thresh` without its h. */
function currentName(id: string): string {
  const name = id
    .toLowerCase()
    .replace(/_(?!scatter)/g, '-')
    .replace(/(?<=small|detached)-thres(hold)?$/, '-thresh');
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
