import { appendFileSync, closeSync, existsSync, openSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SmpituneError } from '../base/errors.js';
import { MAX_TIMINGS_BYTES } from '../base/limits.js';
import { BASIC_EXPERIMENTS, EXPERIMENTS, type Experiment } from '../base/experiments/table.js';
import type { Timing } from '../base/experiments/timings.js';
import type { Manifest } from '../base/schema/manifest.js';
import { measuredNames, SUFFIXES, timingsName } from './names.js';
import { readBytes } from './text.js';
import { formatTimings, withoutTornEnd } from './timings-csv.js';
import { assertStillLocked, makeFolder, writeWhole, writing } from './write.js';

/** Writes a live run's timings as they arrive, and its manifest. */
export class RunWriter {
  readonly manifestPath: string;
  readonly #open = new Map<Experiment, number>();

  constructor(
    private readonly folder: string,
    private readonly prefix: string,
  ) {
    this.manifestPath = join(folder, prefix + SUFFIXES.manifest);
  }

  assertNoRun(remedy = 'Name another folder with -d, finish the run with --resume, or replace it with --force.'): void {
    const found = measuredNames(this.prefix).find((name) => existsSync(join(this.folder, name)));
    if (found === undefined) return;
    throw new SmpituneError('input', 'run-exists', `${this.folder} already holds a run (${found}).`, remedy);
  }

  create(manifest: Manifest): void {
    makeFolder(this.folder);
    this.assertNoRun();
    // Exclusive, so that of two runs that start into one folder, one stops here.
    const made: string[] = [];
    try {
      for (const path of BASIC_EXPERIMENTS.map((experiment) => this.#path(experiment))) {
        writing(path, () => writeFileSync(path, '', { flag: 'wx' }));
        made.push(path);
      }
      this.save(manifest);
    } catch (error) {
      // Empty files with no manifest could be neither resumed nor started again.
      for (const path of made) rmSync(path);
      throw error;
    }
  }

  /** Cuts off what a killed run left half written, so that new rows start on a line of their own. Says if there was any. */
  repair(): boolean {
    let torn = false;
    for (const path of EXPERIMENTS.map((experiment) => this.#path(experiment)).filter((file) => existsSync(file))) {
      const text = Buffer.from(readBytes(path, MAX_TIMINGS_BYTES)).toString('latin1');
      const { length } = withoutTornEnd(text);
      if (length === text.length) continue;
      writing(path, () => truncateSync(path, length));
      torn = true;
    }
    return torn;
  }

  append(experiment: Experiment, timings: readonly Timing[]): void {
    assertStillLocked(this.folder);
    const path = this.#path(experiment);
    writing(path, () => {
      const file = this.#open.get(experiment) ?? openSync(path, 'a');
      this.#open.set(experiment, file);
      appendFileSync(file, formatTimings(experiment, timings));
    });
  }

  save(manifest: Manifest): void {
    writeWhole(new Map([[this.manifestPath, `${JSON.stringify(manifest)}\n`]]));
  }

  /** A network file system may report a full disk only here. */
  close(): void {
    for (const [experiment, file] of this.#open) {
      this.#open.delete(experiment);
      writing(this.#path(experiment), () => closeSync(file));
    }
  }

  #path(experiment: Experiment): string {
    return join(this.folder, timingsName(this.prefix, experiment));
  }
}
