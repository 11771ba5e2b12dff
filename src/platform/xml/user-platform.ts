// A user's platform, XML or compiled, and what becomes of it with our settings.
import { dirname, join, parse } from 'node:path';
import { badFile } from '../../base/errors.js';
import { formatCommand } from '../../base/format.js';
import { MAX_DOCUMENT_BYTES } from '../../base/limits.js';
import { decodeText, readBytes } from '../../files/text.js';
import { descendants, parseXml, type XmlElement } from '../../files/xml.js';
import { COMMON_SELECTOR, SELECTOR_SETTINGS } from '../settings/selectors.js';
import { formatFlags, type Settings } from '../settings/syntax.js';
import { configuredIn, withSettings } from './edit.js';

export interface PlatformFile {
  /** The text of an XML platform, the bytes of a compiled one, or the path of a compiled one. */
  platform: string | Uint8Array | { library: string };
  /** The folder of the files that the platform names, such as profiles. */
  folder?: string;
  /** These win over the platform's own. */
  settings?: Settings;
}

export interface UserPlatform {
  /** Undefined for a compiled one. */
  xml?: { text: string; root: XmlElement };
  path: string;
}

const ELF = '\x7fELF';
const COMPILE = 'c++ -std=c++17 -shared -fPIC';

export function buildCommand(source: string): { command: string; library: string } {
  const library = join(dirname(source), `${parse(source).name}.so`);
  return { library, command: `${COMPILE} ${formatCommand([source.replace(/^-/, './-'), '-lsimgrid', '-o', library])}` };
}

export function readPlatform(path: string): UserPlatform {
  const bytes = readBytes(path, MAX_DOCUMENT_BYTES);
  if (Buffer.from(bytes.subarray(0, ELF.length)).toString('latin1') === ELF) return { path };
  const file = decodeText(path, bytes);
  if (/\.py$/i.test(path) || /^(from|import) simgrid\b/m.test(file.text)) {
    const remedy = `Give its simulation the flags that the command export prints with --format cfg. They hold on links like those of the run's own platform.`;
    throw badFile(path, 'it is a Python platform, which smpirun cannot load.', remedy);
  }
  if (/\.(cpp|cc|cxx|c\+\+|hpp)$/i.test(path) || (!/^\s*</.test(file.text) && file.text.includes('load_platform'))) {
    throw badFile(
      path,
      'it is C++ source, and only SimGrid can tell its routes.',
      `Compile it first, and give the .so: ${buildCommand(path).command}`,
    );
  }
  if (/^\s*SwitchName\s*=/im.test(file.text) && !/^\s*</.test(file.text)) {
    const remedy =
      'Give it to calibrate --cluster or to fit with --topology, which writes a platform with those switches.';
    throw badFile(
      path,
      "it is Slurm's topology.conf. Slurm reads that to place jobs, and SimGrid cannot load it.",
      remedy,
    );
  }
  const root = parseXml(file);
  if (root.name !== 'platform' || root.children.length === 0) {
    throw badFile(
      root.place,
      'it is not a SimGrid platform with hosts.',
      'Give the run first, then a file whose root is <platform>.',
    );
  }
  return { path, xml: { text: file.text, root } };
}

/** The collectives' settings that the user has chosen. One for them all counts for each. */
export function chosenCollectives({ xml }: UserPlatform): { kept: string[]; covered: string[] } {
  const own = xml ? configuredIn(xml.root) : {};
  const kept = [COMMON_SELECTOR, ...SELECTOR_SETTINGS].filter((name) => name in own);
  return { kept, covered: COMMON_SELECTOR in own ? SELECTOR_SETTINGS : kept };
}

/** The output's text, and the same as SimGrid is given it. A compiled platform takes the settings as flags. */
export function configure(
  { xml, path }: UserPlatform,
  settings: Settings,
): { text: string; replaced: string[]; file: PlatformFile } {
  const folder = dirname(path);
  if (!xml)
    return {
      text: `${formatFlags(settings).join(' ')}\n`,
      replaced: [],
      file: { platform: { library: path }, settings, folder },
    };
  const platform = withSettings(xml.text, xml.root, settings, true).text;
  return { ...withSettings(xml.text, xml.root, settings), file: { platform, folder } };
}

export function asWritten({ xml, path }: UserPlatform): PlatformFile {
  return { platform: xml?.text ?? { library: path }, folder: dirname(path) };
}

export function hasAttribute({ xml }: UserPlatform, attribute: string): boolean {
  return xml !== undefined && descendants(xml.root).some(({ attributes }) => attributes.has(attribute));
}
