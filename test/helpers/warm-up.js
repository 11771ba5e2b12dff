// Fills the tests' caches with the programs that most of them need, and with the CLI for quick-start.cjs.
import { join } from 'node:path';
import { Reporter } from '../../dist/base/progress.js';
import { buildFixedPart } from '../../dist/check/simulator/compile.js';
import { buildProgram } from '../../dist/mpi/build/build.js';
import { probeProgram, replayProgram } from '../../dist/mpi/build/programs.js';
import { findCommand } from '../../dist/mpi/process/find-command.js';
import { bundle } from '../../scripts/lib/bundle.js';
import { json, ROOT } from './cli.js';

const build = (program, compiler) => buildProgram(program, findCommand(compiler), undefined, new Reporter());

await Promise.all([
  buildFixedPart({}, new Reporter()),
  build(probeProgram(), 'smpicc').then(() => build(replayProgram(), 'smpicc')),
]);

const builds = process.env.SMPITUNE_TEST_BUILDS;
await bundle(join(builds, 'cli.cjs'));
// V8 keeps the code of the functions that the first start calls, so that one calls many.
await json(['fit', join(ROOT, 'test/fixtures/format-1-cluster'), '-o', join(builds, 'run')]);
