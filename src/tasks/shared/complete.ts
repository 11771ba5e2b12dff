// What a fit gains from the machine that it runs on. A tool that is missing or broken costs that, not the fit.
import { SmpituneError } from '../../base/errors.js';
import { formatCommand } from '../../base/format.js';
import type { Reporter } from '../../base/progress.js';
import type { Log } from '../../base/schema/layouts.js';
import { toBeScored } from '../../check/score/layouts.js';
import { findProgram } from '../../mpi/process/find-command.js';
import type { Warning } from '../../base/schema/common.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { formatSpeed, givenFlops, HOST_SPEED, kernelSpeed } from '../../platform/settings/speed.js';
import { withSimulator, type SimulatorOptions } from '../../check/simulator/simulate.js';
import { engineFor } from '../../check/simulator/engine.js';
import { localCpuThreshold, localProcessor, measureSpeed } from '../../check/simulator/this-machine.js';

/** Two readings of one kind of machine differ only by noise, so this one is measured only if it is not the nodes' kind. */
export async function allowForThisMachine(
  result: CalibrationResult,
  nodes: string | undefined,
  probeDir: string | undefined,
  reporter: Reporter,
): Promise<void> {
  Object.assign(result.settings, await localCpuThreshold(probeDir, reporter));
  const flops = givenFlops(result);
  if (flops !== undefined)
    reporter.notice(
      `The hosts' speed is ${formatSpeed(flops)}, and ${HOST_SPEED} moves with it. The flag of a plain smpitune speed would undo that: on another machine, fit again there, or give speed your program.`,
    );
  if (result.model.flopsPerSecond === null || (nodes && nodes === localProcessor())) return;
  const failure = {
    code: 'speed-failed',
    message: 'This machine may differ from the nodes and could not be measured, so computing here takes its own time.',
    remedy: flops ? 'Fit again where you simulate.' : 'Where you simulate, add the flag that smpitune speed prints.',
  };
  await orWarn(failure, reporter, async () => {
    const ratio = ((await measureSpeed(probeDir, reporter)) ?? kernelSpeed(result.model)) / kernelSpeed(result.model);
    const own = formatSpeed(ratio * result.platform.flopsPerSecond);
    result.settings[HOST_SPEED] = own;
    reporter.notice(
      `This machine's processor is not known to be the nodes' (${nodes || 'which has no name'}), so ${HOST_SPEED} is its own speed${flops ? ' on that scale' : ''}, ${own}.`,
    );
  });
}

/** Chooses the collectives' algorithms, and replaces the formula's validation by the simulator's. */
export async function completeInSimgrid(
  result: CalibrationResult,
  logs: readonly Log[],
  fixedPart: Buffer | undefined,
  validates: boolean,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<void> {
  if (findProgram('smpirun') === undefined) {
    if (validates)
      reporter.notice(
        "smpirun was not found, so the errors are the formula's prediction. Validate the run where SimGrid is.",
      );
    return;
  }
  if (result.model.cluster && fixedPart) {
    const failure = {
      code: 'selectors-failed',
      message: 'The collectives could not be tried in SimGrid.',
      remedy: 'Mend SimGrid, and fit again.',
    };
    await orWarn(failure, reporter, async () => {
      const { chooseCollectives } = await import('../../check/collectives/choose.js');
      Object.assign(result, await chooseCollectives(result, fixedPart, options, reporter));
    });
  }
  if (result.model.layouts.length > 0 && fixedPart) {
    const failure = {
      code: 'selectors-failed',
      message: 'The collectives could not be fitted to their timings in SimGrid.',
      remedy: 'Mend SimGrid, and fit again.',
    };
    await orWarn(failure, reporter, async () => {
      const { fitToTimings } = await import('../../check/collectives/measured.js');
      Object.assign(result, await fitToTimings(result, fixedPart, options, reporter));
    });
  }
  if (!validates) return;
  const failure = {
    code: 'validation-failed',
    message: "The check in SimGrid failed, so the errors are the formula's prediction.",
    remedy: `For the details, run: ${formatCommand(['smpitune', 'validate', result.folder, '-p', result.prefix])}`,
  };
  await orWarn(failure, reporter, async () => {
    const { checkInSimgrid } = await import('../../check/validate.js');
    result.validation = await checkInSimgrid(
      result,
      engineFor(result, fixedPart),
      {},
      options,
      reporter,
      toBeScored(logs),
    );
  });
}

/** The check in SimGrid has shown that, or else a simulation that only loads it does. */
export async function isKnownToLoad(
  result: CalibrationResult,
  fixedPart: Buffer,
  options: SimulatorOptions,
  reporter: Reporter,
): Promise<boolean> {
  let loads = result.validation.method === 'simgrid';
  if (loads) return true;
  const failure = {
    code: 'validation-failed',
    message: 'The new compiled platform is not written, since it could not be tried.',
    remedy: 'Mend SimGrid, and fit again.',
  };
  await orWarn(failure, reporter, async () => {
    const [{ surveyHosts }, { Setups }] = await Promise.all([
      import('../../check/simulator/survey.js'),
      import('../../check/simulator/setups.js'),
    ]);
    const library = engineFor(result, fixedPart).carry(new Setups(result).pair);
    await withSimulator(options, reporter, (simulator) => surveyHosts(simulator, library, 'it'));
    loads = true;
  });
  return loads;
}

async function orWarn(warning: Warning, reporter: Reporter, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof SmpituneError)) throw error;
    reporter.warn({ ...warning, message: `${warning.message} ${error.message}` });
  }
}
