// Where a calibration goes, and every check of that which needs no launch.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { badOption, SmpituneError } from '../../base/errors.js';
import { Reporter } from '../../core/progress.js';
import { DerivedFiles } from '../../files/derived.js';
import { assertPrefix, DEFAULT_PREFIX, SUFFIXES } from '../../files/names.js';
import { chooseStem, parseRecord } from '../../files/run.js';
import { RunWriter } from '../../files/run-writer.js';
import { isFolder, listFolder } from '../../files/source.js';
import { readText } from '../../files/text.js';
import type { FitChoices, RunRecord } from '../../schema/run-record.js';
import type { CalibrateOptions } from './calibrate-options.js';
import { checkModelOptions, fitChoices, loadConfig, type ConfigFile } from './model-options.js';
import { planOutputs, type Outputs } from './publish.js';

export interface Setup {
  options: CalibrateOptions;
  config: ConfigFile;
  reporter: Reporter;
  dir: string;
  prefix: string;
  writer: RunWriter;
  /** The run to resume. */
  recorded: RunRecord | undefined;
  choices: FitChoices;
  outputs: Outputs;
}

export async function setUpCalibration(options: CalibrateOptions): Promise<Setup> {
  checkModelOptions(options);
  const reporter = new Reporter(options);
  const config = await loadConfig(options.configFile, reporter.warn);
  const { dir, prefix } = options.resume ? findResumable(options, config) : runPlace(options, config);
  const writer = new RunWriter(dir, prefix);
  if (!options.resume && !options.force) writer.assertNoRun();
  const recorded = options.resume ? await parseRecord(readText(writer.recordPath)) : undefined;
  const choices = fitChoices(options, config, recorded?.fit ?? {}, reporter.warn);
  const outputs = planOutputs(new DerivedFiles(dir, prefix), options, '-d');
  return { options, config, reporter, dir, prefix, writer, recorded, choices, outputs };
}

function runPlace(options: CalibrateOptions, { values }: ConfigFile): { dir: string; prefix: string } {
  const prefix = options.prefix ?? values.prefix ?? DEFAULT_PREFIX;
  assertPrefix(prefix);
  return { dir: options.dir ?? values.dirname ?? newFolderName(), prefix };
}

function findResumable(options: CalibrateOptions, { values }: ConfigFile): { dir: string; prefix: string } {
  const dir = options.dir ?? values.dirname;
  if (dir === undefined) throw badOption('--resume needs the folder of the run.', 'Name it with -d.');
  const prefixes = (isFolder(dir) ? listFolder(dir) : [])
    .filter((name) => name.endsWith(SUFFIXES.record))
    .map((name) => basename(name, SUFFIXES.record));
  if (prefixes.length === 0) {
    throw new SmpituneError(
      'input',
      'nothing-to-resume',
      `${dir} holds no run that calibrate started.`,
      'Start one without --resume.',
    );
  }
  return { dir, prefix: chooseStem(dir, prefixes, options.prefix ?? values.prefix) };
}

function newFolderName(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000);
  const base = `calibration-${local.toISOString().slice(0, 19).replace('T', '-').replaceAll(':', '')}`;
  let name = base;
  for (let copy = 2; existsSync(name); copy++) name = `${base}-${copy}`;
  return name;
}
