import { SmpituneError } from '../base/errors.js';
import { assertSize } from '../base/units.js';
import { Reporter } from '../base/progress.js';
import type { LaunchOptions } from '../mpi/launch/options.js';
import { Session } from '../mpi/launch/session.js';
import { Target } from '../mpi/launch/target.js';
import type { Protocol, SendCall, Warning } from '../base/schema/common.js';
import { Inquiry } from '../measure/search/inquiry.js';
import { oracleOf, siteOf } from '../measure/search/on-target.js';

/** Two running ranks that say how a size is sent. */
export interface Prober {
  readonly hosts: string[];
  readonly mpiVersion: string;
  readonly warnings: Warning[];
  /** How `MPI_Send` sends it, or with `isend` how `MPI_Isend` does. Calls that overlap are answered in turn. */
  classify(sizeBytes: number, call?: SendCall): Promise<Protocol>;
  /** Ends the ranks. Until then, the prober keeps the program running. */
  close(): Promise<void>;
}

export async function openProber(options: LaunchOptions = {}): Promise<Prober> {
  const reporter = new Reporter(options);
  const target = await Target.prepare(options, reporter);
  const session = await Session.open(target, 'questions');
  const [send, isend] = [new Inquiry(oracleOf(session)), new Inquiry(oracleOf(session), undefined, 'isend')];
  let queue: Promise<unknown> = Promise.resolve();
  let closed = false;
  const inTurn = <T>(task: () => Promise<T>): Promise<T> => {
    const result = queue.then(task);
    queue = result.catch(() => undefined);
    return result;
  };

  const { hosts, mpiVersion } = siteOf(target, session.hello);
  return {
    hosts,
    mpiVersion,
    warnings: reporter.warnings,
    async classify(sizeBytes, call) {
      assertSize('The size', sizeBytes);
      if (closed) throw new SmpituneError('input', 'closed', 'The prober is closed.', 'Open another with openProber.');
      return inTurn(() => (call === 'isend' ? isend : send).classify(sizeBytes));
    },
    close() {
      closed = true;
      return inTurn(() => session.close());
    },
  };
}
