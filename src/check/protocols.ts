// Whether the simulated MPI switches protocol at the thresholds.
import { sortedUnique } from '../base/lists.js';
import { PROTOCOL_NAMES, protocolAt, switchSizes, thresholdsOf, type FiniteThresholds } from '../base/protocols.js';
import type { ProtocolCheck, Validation } from '../base/schema/validation.js';
import { Inquiry } from '../measure/search/inquiry.js';
import { oracleOf } from '../measure/search/on-target.js';
import type { Session } from '../mpi/launch/session.js';

/** A threshold set by hand to "never" would otherwise cost gigabytes to check. */
const MAX_CHECKED_BYTES = 2 ** 28;

export function protocolsAsExpected({ protocolChecks }: Validation): boolean {
  return protocolChecks.every(({ expected, simulated }) => expected === simulated);
}

/** MPI_Isend is asked where `thresholds` has its own. */
export async function checkProtocols(session: Session, thresholds: FiniteThresholds): Promise<ProtocolCheck[]> {
  const checks: ProtocolCheck[] = [];
  for (const call of thresholds.isend ? (['send', 'isend'] as const) : (['send'] as const)) {
    const [inquiry, own] = [new Inquiry(oracleOf(session), undefined, call), thresholdsOf(call, thresholds)];
    const sizes = sortedUnique(switchSizes(own).flatMap((size) => [size - 1, size]));
    for (const sizeBytes of sizes.filter((size) => size >= 0 && size <= MAX_CHECKED_BYTES)) {
      const simulated = await inquiry.classify(sizeBytes);
      checks.push({ sizeBytes, expected: protocolAt(own, sizeBytes), simulated, ...(call === 'isend' && { call }) });
    }
  }
  return checks;
}

export function describeProtocolChecks({ protocolChecks }: Validation): string | undefined {
  if (protocolChecks.length === 0) return undefined;
  const wrong = protocolChecks.filter(({ expected, simulated }) => expected !== simulated);
  if (wrong.length === 0) return 'The simulated MPI switches protocol at the thresholds.';
  const cases = wrong.map(
    ({ sizeBytes, expected, simulated, call, isWithinHost }) =>
      `${sizeBytes} B${call ? ' with MPI_Isend' : ''}${isWithinHost ? ' within a host' : ''} is ${PROTOCOL_NAMES[simulated]}, not ${PROTOCOL_NAMES[expected]}`,
  );
  return `The simulated MPI does not switch protocol at the thresholds: ${cases.join('; ')}.`;
}
