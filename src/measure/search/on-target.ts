// The search for the thresholds, on a real launcher.
import { adviceForTwoHosts } from '../../mpi/launch/placement.js';
import type { Hello } from '../../mpi/launch/protocol.js';
import { askQuestions } from '../../mpi/launch/requests.js';
import { Session } from '../../mpi/launch/session.js';
import type { Target } from '../../mpi/launch/target.js';
import type { BreakpointsResult } from '../../base/schema/search.js';
import type { Oracle } from './oracle.js';
import { searchThresholds } from './search.js';

export async function searchOn(
  target: Target,
  maxBytes: number,
): Promise<Omit<BreakpointsResult, 'format' | 'warnings'>> {
  target.reporter.stage('Searching for the thresholds');
  let site: Site | undefined;
  const found = await searchThresholds(
    (use) =>
      Session.with(target, 'questions', (session) => {
        site = siteOf(target, session.hello);
        return use(oracleOf(session));
      }),
    maxBytes,
  );
  if (!site) throw new Error('The search made no launch');
  return { ...found, ...site };
}

type Site = Pick<BreakpointsResult, 'hosts' | 'mpiVersion' | 'command'>;

/** Where a launch ran. Warns if that is one host. */
export function siteOf(target: Target, { hosts, mpiVersion }: Hello): Site {
  if (hosts[0] === hosts[1] && target.pairing !== 'near') {
    target.reporter.warn({
      code: 'same-host',
      message: `Both ranks run on the same host (${hosts[0]}), so this describes shared memory, not the network.${target.isSpread ? ` Our ${target.mappingArgs.join(' ')} had no effect.` : ''}`,
      remedy: adviceForTwoHosts(target.toolchain.family, process.env),
    });
  }
  return { hosts, mpiVersion, command: target.command };
}

export function oracleOf(session: Session): Oracle {
  return {
    ask: (questions) => askQuestions(session, questions),
    batched: !session.resident,
    roundTripSeconds: session.hello.roundTripSeconds,
  };
}
