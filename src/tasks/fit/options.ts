import type { MpiName } from '../../base/schema/layouts.js';
import type { ModelOptions } from '../shared/model-options.js';
import type { LogsOn } from '../shared/open-logs.js';

export interface FitOptions extends ModelOptions {
  /** Where to write. Default: the run's folder; for `job.zip` or `job.txt`, `job-fit` in the working folder. */
  outputDir?: string;
  /** A folder or a zip with the old tool's load test. */
  saturation?: string;
  /** A run or a ping-pong table that was measured within one host. */
  sameHost?: string;
  /** Logs of Intel's or OSU's benchmarks on whole hosts. Their timings are kept in the folder that is written. */
  on?: LogsOn[];
  /** The MPI behind a table, for its default collectives. Default: `mpich`. */
  mpi?: MpiName;
}
