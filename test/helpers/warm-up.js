// Fills the tests' cache with the programs that most of them need.
import { Reporter } from '../../dist/base/progress.js';
import { buildFixedPart } from '../../dist/check/simulator/compile.js';
import { buildProgram } from '../../dist/mpi/build/build.js';
import { probeProgram, replayProgram } from '../../dist/mpi/build/programs.js';
import { findCommand } from '../../dist/mpi/process/find-command.js';
import './cli.js';

const build = (program, compiler) => buildProgram(program, findCommand(compiler), undefined, new Reporter());

await Promise.all([
  buildFixedPart({}, new Reporter()),
  build(probeProgram(), 'smpicc').then(() => build(replayProgram(), 'smpicc')),
]);
