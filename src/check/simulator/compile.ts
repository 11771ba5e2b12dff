// Builds the fixed part of the compiled platform, once for each SimGrid.
import { readFileSync } from 'node:fs';
import { SmpituneError } from '../../base/errors.js';
import type { Reporter } from '../../base/progress.js';
import { buildProgram } from '../../mpi/build/build.js';
import { findCommand } from '../../mpi/process/find-command.js';
import { platformProgram } from '../../mpi/build/programs.js';
import { describe, findToolchain } from '../../mpi/process/toolchain.js';
import { assertSimgrid, type SimulatorOptions } from './simulate.js';

export const INSTALL_COMPILER = "Install c++ and SimGrid's headers (apt install g++ libsimgrid-dev)";

export async function buildFixedPart(
  { launcher = 'smpirun', mpicc, probeDir }: SimulatorOptions,
  reporter: Reporter,
): Promise<Buffer> {
  assertSimgrid(launcher);
  const compiler = findCommand('c++');
  if (!compiler) throw new SmpituneError('input', 'no-compiler', 'c++ was not found.', `${INSTALL_COMPILER}.`);
  const simgrid = await findToolchain(launcher, mpicc);
  // Its own C compiler knows where this SimGrid is. The system's folder of headers must keep its place in the search.
  const places = (await describe(simgrid.compiler, '-show'))
    .split(/\s+/)
    .filter((word) => /^-[IL]/.test(word) && word !== '-I/usr/include');
  return readFileSync(await buildProgram(platformProgram(simgrid.version, places), compiler, probeDir, reporter));
}

/** Undefined where the classic platform has to serve. A line then says what that costs, and `later` ends its advice. */
export async function fixedPartIfAny(
  options: SimulatorOptions & { xml?: boolean },
  later: string,
  reporter: Reporter,
): Promise<Buffer | undefined> {
  if (options.xml) return undefined;
  try {
    return await buildFixedPart(options, reporter);
  } catch (error) {
    if (!(error instanceof SmpituneError)) throw error;
    reporter.notice(
      `${error.message} So the XML platform serves, which predicts programs less well, above all within a host. ${INSTALL_COMPILER}${later}`,
    );
    return undefined;
  }
}
