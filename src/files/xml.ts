// XML as a tree that knows where each element stands in the text. Nothing is ever fetched, and no entity is defined.
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { badFile, causeOf } from '../base/errors.js';
import { MAX_XML_DEPTH } from '../base/limits.js';
import { lineAt, type TextFile } from './text.js';

export interface XmlElement {
  /** The name and the attributes' names are in lower case. */
  name: string;
  attributes: Map<string, string>;
  children: XmlElement[];
  text: string;
  /** Offsets into the file's text: the first `<`, and just past the last `>`. */
  start: number;
  end: number;
  /** `file:line`, for messages. */
  readonly place: string;
}

type ParsedNode = Record<string | symbol, unknown>;

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const METADATA = XMLParser.getMetaDataSymbol() as unknown as symbol;

export function parseXml(file: TextFile): XmlElement {
  const text = prepare(file);
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- its successor is a second package for the same check
  const verdict = XMLValidator.validate(text, { allowBooleanAttributes: false });
  if (verdict !== true) {
    const { line, msg } = verdict.err;
    throw badFile(
      `${file.name}:${line}`,
      `is not well-formed XML: ${msg.replace(/\s+/g, ' ').slice(0, 200)}`,
      'Correct that line.',
    );
  }
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    processEntities: false,
    maxNestedTags: MAX_XML_DEPTH,
  });
  let roots: XmlElement[];
  try {
    roots = elementsOf(parser.parse(text) as ParsedNode[], file);
  } catch (error) {
    const cause = causeOf(error);
    const tooDeep = `nests deeper than the limit of ${MAX_XML_DEPTH} elements.`;
    throw badFile(
      file.name,
      /nested/i.test(cause) ? tooDeep : `cannot be read as XML: ${cause.slice(0, 200)}`,
      'Check that it is the right file.',
    );
  }
  const [root, second] = roots;
  if (!root || second)
    throw badFile(
      second?.place ?? file.name,
      'must have exactly one root element.',
      'Check that it is the right file.',
    );
  return root;
}

export function descendants(element: XmlElement): XmlElement[] {
  return element.children.flatMap((child) => [child, ...descendants(child)]);
}

/** Blanks out what the parser need not see, and evens out what it is strict about. Every offset stays as it was. */
function prepare({ name, text }: TextFile): string {
  const blank = (part: string): string => part.replace(/[^\n]/g, ' ');
  const bare = text
    .replace(/\r(?!\n)/g, '\n')
    .replaceAll('\r', ' ')
    .replace(/<!--[^]*?(-->|$)|<\?[^]*?(\?>|$)/g, (part, end: string) => (end === '' ? part : blank(part)));
  const entity = bare.search(/<!ENTITY/i);
  if (entity >= 0) {
    throw badFile(
      `${name}:${lineAt(text, entity)}`,
      'defines an XML entity, and the limit is none.',
      'Write its value in its place.',
    );
  }
  return bare
    .replace(/<!DOCTYPE[^>[]*(\[[^\]]*\]\s*)?>/i, blank)
    .replace(/<\/?[a-z][\w-]*/gi, (tag) => tag.toLowerCase())
    .replace(/<(?![a-z/![_])/gi, ' ')
    .replace(/>[^<]+/g, (between) => between.replace(/&(?!#?\w{1,8};)/g, ' '));
}

function elementsOf(nodes: readonly ParsedNode[], file: TextFile): XmlElement[] {
  return nodes.flatMap((node) => {
    const name = Object.keys(node).find((key) => key !== ':@');
    if (name === undefined || name === '#text') return [];
    const content = node[name] as ParsedNode[];
    const { startIndex = 0, endIndex = 0 } = (node[METADATA] ?? {}) as { startIndex?: number; endIndex?: number };
    const attributes = Object.entries((node[':@'] ?? {}) as Record<string, string>);
    return {
      name,
      attributes: new Map(attributes.map(([key, value]) => [key.toLowerCase(), unescapeXml(value).trim()])),
      children: elementsOf(content, file),
      text: unescapeXml(content.map((child) => (child['#text'] ?? '') as string).join('')).trim(),
      start: startIndex,
      end: endIndex,
      get place() {
        return `${file.name}:${lineAt(file.text, startIndex)}`;
      },
    };
  });
}

function unescapeXml(text: string): string {
  return text.replace(
    /&(?:#(x[\da-f]{1,5}|\d{1,6})|(amp|lt|gt|quot|apos));/gi,
    (whole, code?: string, name?: string) =>
      code === undefined ? (ENTITIES[name ?? ''] ?? whole) : String.fromCodePoint(Number(`0${code}`)),
  );
}
