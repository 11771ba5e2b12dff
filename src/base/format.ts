/** Numbers for people to read. */

export function formatBytes(bytes: number): string {
  return scaled(bytes, 1024, ['B', 'KiB', 'MiB', 'GiB']);
}

export function formatBandwidth(bytesPerSecond: number): string {
  return scaled(bytesPerSecond, 1000, ['B/s', 'kB/s', 'MB/s', 'GB/s', 'TB/s']);
}

export function formatFlops(flopsPerSecond: number): string {
  return scaled(flopsPerSecond, 1000, ['flop/s', 'kflop/s', 'Mflop/s', 'Gflop/s', 'Tflop/s']);
}

export function formatSeconds(seconds: number): string {
  return seconds === 0 ? '0 s' : scaled(seconds * 1e9, 1000, ['ns', 'µs', 'ms', 's']);
}

export function formatPercent(fraction: number): string {
  if (Math.abs(fraction) === Infinity) return '-';
  const percent = Math.abs(fraction) * 100;
  const digits = percent.toFixed(percent >= 100 ? 0 : 1);
  return `${fraction < 0 && Number(digits) > 0 ? '-' : ''}${digits}%`;
}

export function formatSignedPercent(fraction: number): string {
  const text = formatPercent(fraction);
  return text.startsWith('-') ? text : `+${text}`;
}

/** What a time of 0 is off by, so that no figure is infinite. */
export const MOST_OFF_BY = 1e6;

/** `offBy` is the larger of two times over the smaller, minus 1. Beyond a factor of two, a percentage is hard to read. */
export function formatOff(offBy: number): string {
  if (offBy >= MOST_OFF_BY) return 'over a million times';
  return offBy > 1 ? `${significant(1 + offBy, 2)} times` : formatPercent(offBy);
}

export function formatMiss(offBy: number, isTooQuick: boolean): string {
  return `${formatOff(offBy)} too ${isTooQuick ? 'fast' : 'slow'}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** An inclusive range of sizes, exact to the byte. */
export function formatRange({ fromBytes, toBytes }: { fromBytes: number; toBytes: number }): string {
  return `${fromBytes} to ${toBytes} B`;
}

/** A command line that a POSIX shell would split back into these words. */
export function formatCommand(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(' ');
}

/** The words for these flags. `true` is a flag with no value; `false` and `undefined` are left out. */
export function flagsOf(values: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(values).flatMap(([flag, value]) =>
    value === undefined || value === false ? [] : value === true ? [flag] : [flag, String(value)],
  );
}

/** Makes text safe in XML and HTML, inside attributes too. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function significant(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

function scaled(value: number, step: number, units: readonly string[]): string {
  const exact = Math.floor(Math.log(Math.abs(value)) / Math.log(step) + 1e-9);
  const power = Math.min(units.length - 1, Math.max(0, exact));
  const amount = value / step ** power;
  return `${amount >= 1000 ? Math.round(amount) : significant(amount, 3)} ${units[power] ?? ''}`;
}
