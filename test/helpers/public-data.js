// The SimGrid team's public runs. They are not part of the project: see docs/measured.md.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.js';

const DATA = process.env.SMPITUNE_DATA ?? join(ROOT, '../shared/data');

export const HAS_PUBLIC_DATA = existsSync(join(DATA, 'taurus'));

export const PUBLIC_RUNS = [
  { name: 'taurus', maxError: 0.16, flags: [] },
  { name: 'sirocco', maxError: 0.02, flags: [] },
  { name: 'stampede', maxError: 0.008, flags: [] },
  { name: 'graphene', maxError: 0.09, flags: ['--eager-threshold', 65481, '--detached-threshold', 65481] },
].map((run) => ({ ...run, folder: join(DATA, run.name) }));

export const PUBLIC_LOAD_TEST = join(DATA, 'taurus-saturation');

/** Published logs of real clusters. A machine's folder has its ping-pongs, and a folder such as 2x128 for each layout. */
export const PUBLIC_LOGS = join(DATA, 'logs');
export const HAS_PUBLIC_LOGS = existsSync(join(PUBLIC_LOGS, 'archer2'));
