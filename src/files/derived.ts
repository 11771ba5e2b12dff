import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SmpituneError } from '../base/errors.js';
import { DERIVED, SUFFIXES, type Derived } from './names.js';
import { makeFolder, writeWhole, writing } from './write.js';

/** The files that a fit writes. Their checksums tell ours from those that somebody else wrote or edited. */
export class DerivedFiles {
  constructor(
    readonly folder: string,
    readonly prefix: string,
  ) {}

  path(kind: Derived | 'checksums'): string {
    return join(this.folder, this.prefix + SUFFIXES[kind]);
  }

  state(kind: Derived): 'absent' | 'ours' | 'edited' | 'foreign' {
    if (!existsSync(this.path(kind))) return 'absent';
    const known = this.#checksums()[kind];
    if (!Array.isArray(known)) return 'foreign';
    return known.includes(this.#checksumOnDisk(kind)) ? 'ours' : 'edited';
  }

  /** `flag` is the option that names another folder. */
  assertReplaceable(kinds: readonly Derived[], flag: string): void {
    for (const kind of kinds) {
      const state = this.state(kind);
      if (state === 'absent' || state === 'ours') continue;
      const why = state === 'edited' ? 'was edited' : 'was not written by smpitune';
      const remedy = `Name another folder with ${flag}, or replace it with --force.`;
      throw new SmpituneError('input', 'would-overwrite', `${this.path(kind)} ${why}, and would be replaced.`, remedy);
    }
  }

  /** A file of ours that is not among the new ones is removed, since it would describe an earlier fit. A library stays: it still works. */
  write(texts: ReadonlyMap<Derived, string | Uint8Array>): void {
    const checksums = this.#checksums();
    for (const [kind, text] of texts) {
      // The old checksum stays too, in case the run dies between the renames.
      checksums[kind] = [checksumOf(text), ...(this.state(kind) === 'ours' ? [this.#checksumOnDisk(kind)] : [])];
    }
    makeFolder(this.folder);
    const listing = `${JSON.stringify({ ...checksums, format: 1 })}\n`;
    writeWhole(
      new Map<string, string | Uint8Array>([
        [this.path('checksums'), listing],
        ...[...texts].map(([kind, text]) => [this.path(kind), text] as const),
      ]),
    );
    for (const kind of DERIVED.filter((some) => some !== 'library' && !texts.has(some))) {
      if (this.state(kind) === 'ours') writing(this.path(kind), () => rmSync(this.path(kind)));
    }
  }

  /** With no readable list, no file counts as ours. */
  #checksums(): Record<string, unknown> {
    try {
      return { ...(JSON.parse(readFileSync(this.path('checksums'), 'utf8')) as object) };
    } catch {
      return {};
    }
  }

  #checksumOnDisk(kind: Derived): string {
    return writing(this.path(kind), () => checksumOf(readFileSync(this.path(kind))));
  }
}

function checksumOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}
