import { badFile, quote } from '../base/errors.js';
import { MAX_CORES } from '../base/limits.js';
import { splitLines, type TextFile } from './text.js';

const COLUMNS_ADVICE = 'Write one host a line, with :N or slots=N after it for several ranks.';

/** The host of each slot. */
export function parseHostfile({ name, text }: TextFile): string[] {
  let total = 0;
  const hosts = splitLines(text).flatMap((raw, index) => {
    const line = raw.replace(/#.*/, '').trim();
    if (line === '') return [];
    const [, host, slots = '1'] = /^([^\s:]+)(?:(?::|\s+slots=)(\d+))?(?:\s+\w+=\S+)*$/.exec(line) ?? [];
    if (host === undefined || (total += Number(slots)) > MAX_CORES)
      throw badFile(
        `${name}:${index + 1}`,
        `${quote(line)} is not a host with a usable number of slots.`,
        COLUMNS_ADVICE,
      );
    return Array<string>(Number(slots)).fill(host);
  });
  if (hosts.length === 0) throw badFile(name, 'names no host.', COLUMNS_ADVICE);
  return hosts;
}
