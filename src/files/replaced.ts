// The run that calibrate --force replaces. It stays in a folder of its own until its successor is whole.
import { copyFileSync, existsSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { DerivedFiles } from './derived.js';
import { DERIVED, measuredNames, SUFFIXES } from './names.js';
import { makeFolder, writing } from './write.js';

export function replacedFolder({ folder, prefix }: DerivedFiles): string {
  return join(folder, `.smpitune-replaced-${prefix}`);
}

/** What was fitted goes too, since it would not describe the new timings. A run that is aside already is the whole one. */
export function setAside(files: DerivedFiles): void {
  const { folder, prefix } = files;
  const aside = replacedFolder(files);
  const isTaken = existsSync(aside);
  const names = [
    ...DERIVED.filter((kind) => files.state(kind) === 'ours').map((kind) => prefix + SUFFIXES[kind]),
    ...measuredNames(prefix).flatMap((name) => [name, join(prefix + SUFFIXES.sameHost, name)]),
  ].filter((name) => existsSync(join(folder, name)));
  writing(aside, () => {
    for (const name of names) {
      makeFolder(dirname(join(aside, name)));
      if (isTaken) rmSync(join(folder, name));
      else renameSync(join(folder, name), join(aside, name));
    }
    if (!isTaken && names.length > 0 && existsSync(files.path('checksums')))
      copyFileSync(files.path('checksums'), join(aside, prefix + SUFFIXES.checksums));
  });
}

export function dropReplaced(files: DerivedFiles): void {
  writing(replacedFolder(files), () => rmSync(replacedFolder(files), { recursive: true, force: true }));
}
