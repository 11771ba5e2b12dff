// Slurm's lists of names, such as a[08-10,12]x,b. They are counted before they are spelled out.
import { sum } from 'simple-statistics';
import { quote, SmpituneError } from '../../base/errors.js';
import { at } from '../../base/lists.js';

interface Numbers {
  first: number;
  length: number;
  /** A number keeps the width of its range's first. */
  width: number;
}

export interface HostList {
  count: number;
  characters: number;
  names(): string[];
}

export function parseHostList(list: string, refuse: (cause: string) => SmpituneError): HostList {
  const patterns: (string | Numbers[])[][] = [];
  let parts: (string | Numbers[])[] = [];
  for (const [text] of `${list},`.matchAll(/\[[^[\]]*\]|[^[\],]+|./g)) {
    if (text === ',') {
      if (parts.length > 0) patterns.push(parts);
      parts = [];
      continue;
    }
    const choices = /^[[\]]/.test(text) ? numbersIn(text, refuse) : text;
    // What leaves no choice joins the text before it, so that each name is put together from few parts.
    const part = countOf(choices) === 1 ? at(spelled(choices), 0) : choices;
    const last = parts.at(-1);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else parts.push(part);
  }
  const counts = patterns.map((some) => some.reduce((count, part) => count * countOf(part), 1));
  const lengths = patterns.map((some) =>
    sum(some.map((part) => (typeof part === 'string' ? part.length : at(part, -1).width))),
  );
  return {
    count: sum(counts),
    characters: sum(counts.map((count, index) => count * at(lengths, index))),
    names: () =>
      patterns.flatMap((some) =>
        some
          .map(spelled)
          .reduce((starts, endings) => starts.flatMap((start) => endings.map((ending) => start + ending))),
      ),
  };
}

function countOf(part: string | Numbers[]): number {
  return typeof part === 'string' ? 1 : sum(part.map(({ length }) => length));
}

function spelled(part: string | Numbers[]): string[] {
  if (typeof part === 'string') return [part];
  return part.flatMap(({ first, length, width }) =>
    Array.from({ length }, (_, index) => String(first + index).padStart(width, '0')),
  );
}

function numbersIn(brackets: string, refuse: (cause: string) => SmpituneError): Numbers[] {
  return brackets
    .slice(1, -1)
    .split(',')
    .map((range) => {
      const [, first = '', last = first] = /^(\d{1,15})(?:-(\d{1,15}))?$/.exec(range) ?? [];
      const length = Number(last) - Number(first) + 1;
      if (first === '' || length < 1) throw refuse(`${quote(brackets)} is no range of numbers, such as [1-4,7].`);
      return { first: Number(first), length, width: first.length };
    });
}
