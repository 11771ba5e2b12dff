// The old tool's XML config: a <config> whose children each carry a value.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { badFile, quote } from '../../base/errors.js';
import { MAX_ITERATIONS } from '../../base/limits.js';
import { nearest } from '../../base/suggest.js';
import { parseBandwidth, parseFraction, parseSeconds } from '../../base/units.js';
import type { Warn } from '../../base/progress.js';
import { assertUnambiguous, bareName, readSize, withDecimalPoint } from '../fields.js';
import type { TextFile } from '../text.js';
import { descendants, parseXml, type XmlElement } from '../xml.js';

type ReadValue<T> = (value: string, element: XmlElement) => T;

const text: ReadValue<string> = (value) => value;

function quantity(
  parse: (text: string) => number | undefined,
  valid: (value: number) => boolean,
  wanted: string,
): ReadValue<number> {
  return (value, { place, name }) => {
    if (value.includes(',')) assertUnambiguous(value, place);
    const number = parse(withDecimalPoint(value));
    if (number !== undefined && valid(number)) return number;
    throw badFile(place, `${quote(value)} is not a valid ${name}.`, `Write ${wanted}.`);
  };
}

const TAGS = {
  prefix: text,
  dirname: text,
  sizeFile: text,
  breakpoints_file: text,
  minSize: readSize,
  maxSize: readSize,
  iterations: quantity(
    Number,
    (count) => Number.isInteger(count) && count >= 1 && count <= MAX_ITERATIONS,
    `a whole number from 1 to ${MAX_ITERATIONS}`,
  ),
  outliers_threshold: quantity(parseFraction, (share) => share >= 0 && share < 0.5, 'a quantile from 0 to below 0.5'),
  eager_threshold: readSize,
  detached_threshold: readSize,
  expected_bandwidth: quantity(parseBandwidth, (rate) => rate > 0, 'bytes a second, such as 1.25e9'),
  expected_latency: quantity(parseSeconds, (seconds) => seconds > 0, 'seconds above 0, such as 2.4e-5'),
};

type Tag = keyof typeof TAGS;
export type Config = { [Name in Tag]?: ReturnType<(typeof TAGS)[Name]> };

const TAG_NAMES = Object.keys(TAGS) as Tag[];

/** Beyond this many, warnings about tags only hide each other. */
const MAX_WARNINGS = 20;

export function parseConfig(file: TextFile, warn: Warn): Config {
  const root = parseXml(file);
  if (root.name !== 'config') {
    throw badFile(
      root.place,
      `the root is <${root.name}>, not <config>.`,
      'Give the config of a calibration, not a platform.',
    );
  }
  const elements = new Map<Tag, XmlElement>();
  let warnings = 0;
  for (const element of descendants(root)) {
    const tag = TAG_NAMES.find((name) => bareName(name) === bareName(element.name));
    if ((!tag || elements.has(tag)) && warnings++ < MAX_WARNINGS) warnAbout(element, tag, warn);
    if (tag) elements.set(tag, element);
  }

  const config: Config = {};
  for (const [tag, element] of elements) {
    const value = element.attributes.get('value') ?? element.text;
    if (value !== '') Object.assign(config, { [tag]: TAGS[tag](value, element) });
    else
      warn({
        code: 'empty-tag',
        message: `${element.place}: <${tag}> has no value and is ignored.`,
        remedy: `Write <${tag} value="..."/>.`,
      });
  }
  for (const [low, high] of [
    ['eager_threshold', 'detached_threshold'],
    ['minSize', 'maxSize'],
  ] as const) {
    if ((config[low] ?? 0) <= (config[high] ?? Infinity)) continue;
    const cause = `${low} (${config[low] ?? 0}) and ${high} (${config[high] ?? 0}) are in the wrong order.`;
    throw badFile(
      elements.get(low)?.place ?? file.name,
      cause,
      'The first must not exceed the second. Swap or correct them.',
    );
  }
  return config;
}

/** Whether an XML file is such a config, and not a platform or the `<config>` of SimGrid settings. */
export function looksLikeConfig({ text: xml }: TextFile): boolean {
  return /<config[\s>]/i.test(xml) && new RegExp(`<(${TAG_NAMES.join('|')})[\\s>]`, 'i').test(xml);
}

/** A file that a config names: beside the config, or else in the working folder. */
export function findBesideConfig(configPath: string, name: string): string {
  const found = (isAbsolute(name) ? [name] : [join(dirname(configPath), name), name]).find((path) => existsSync(path));
  if (found !== undefined) return found;
  const cause = `it names ${quote(name)}, which is neither beside it nor in the working folder.`;
  throw badFile(configPath, cause, 'Put the file there, or remove its tag.');
}

function warnAbout({ place, name }: XmlElement, repeated: Tag | undefined, warn: Warn): void {
  warn(
    repeated
      ? {
          code: 'repeated-tag',
          message: `${place}: <${repeated}> is repeated; the last one wins.`,
          remedy: 'Keep one.',
        }
      : {
          code: 'unknown-tag',
          message: `${place}: the tag <${name}> is unknown and ignored.`,
          remedy: `Did you mean <${nearest(name, TAG_NAMES) ?? ''}>?`,
        },
  );
}
