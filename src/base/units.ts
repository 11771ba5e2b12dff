import { badOption } from './errors.js';
import { MAX_MESSAGE_BYTES } from './limits.js';

const QUANTITY = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-zµμ/%]*)$/i;
const PREFIXES = 'kmgtpezy';
const SECONDS: Record<string, number> = { '': 1, s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, ps: 1e-12, m: 60, h: 3600 };

/** Reads `4096`, `1e6`, `4MiB` or `1 GB`. Undefined unless it is a whole number of bytes that MPI can send. */
export function parseSize(text: string): number | undefined {
  const bytes = parseBytes(text);
  return bytes !== undefined && isMessageSize(bytes) ? Math.abs(bytes) : undefined;
}

export function parseBytes(text: string): number | undefined {
  const bytes = parseQuantity(text, (unit) => prefixScale(unit.replace(/(b|bytes?)$/i, '')));
  // Decimal fractions are inexact: 1.1kB comes out a hair above 1100.
  return bytes !== undefined && Math.abs(bytes - Math.round(bytes)) < 1e-6 ? Math.round(bytes) : undefined;
}

export function assertSize(name: string, bytes: number): void {
  if (isMessageSize(bytes)) return;
  throw badOption(`${name} is ${bytes}.`, `Give a whole number of bytes from 0 to ${MAX_MESSAGE_BYTES}.`);
}

function isMessageSize(bytes: number): boolean {
  return Number.isInteger(bytes) && bytes >= 0 && bytes <= MAX_MESSAGE_BYTES;
}

/** Reads bytes a second, plain or in SimGrid's units: `1.25e9`, `125MBps`, `10Gbps` (bits). */
export function parseBandwidth(text: string): number | undefined {
  return parseQuantity(text, (unit) => {
    if (unit === '') return 1;
    const [, prefix, base] = /^(.*?)(B|b|bit)(?:ps|\/s)$/.exec(unit) ?? [];
    const scale = prefix === undefined ? undefined : prefixScale(prefix);
    return scale === undefined || base === 'B' ? scale : scale / 8;
  });
}

/** Reads seconds, plain or in SimGrid's units: `2.4e-5`, `24us`, `2m`. */
export function parseSeconds(text: string): number | undefined {
  return parseQuantity(text, (unit) => SECONDS[unit.replace(/[µμ]/, 'u')]);
}

/** Reads operations a second, plain or in SimGrid's units: `4.3e10`, `43Gf`, `43Gflops`, `43 Gflop/s`. */
export function parseFlops(text: string): number | undefined {
  return parseQuantity(text, (unit) => prefixScale(unit.replace(/(ilo|ega|iga|era|eta|xa)?(f|flops?|flop\/s)$/i, '')));
}

/** Reads `0.1` or `10%`. */
export function parseFraction(text: string): number | undefined {
  return parseQuantity(text, (unit) => ({ '': 1, '%': 0.01 })[unit]);
}

function parseQuantity(text: string, scaleOf: (unit: string) => number | undefined): number | undefined {
  const [, digits, unit] = QUANTITY.exec(text.trim()) ?? [];
  const value = digits === undefined || unit === undefined ? NaN : Number(digits) * (scaleOf(unit) ?? NaN);
  return Number.isFinite(value) ? value : undefined;
}

function prefixScale(prefix: string): number | undefined {
  if (prefix === '') return 1;
  const [, letter, binary] = /^([a-z])(i?)$/.exec(prefix.toLowerCase()) ?? [];
  const power = letter === undefined ? 0 : PREFIXES.indexOf(letter) + 1;
  return power === 0 ? undefined : (binary ? 1024 : 1000) ** power;
}
