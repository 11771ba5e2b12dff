// The known answers of the installed Open MPI.
import { execaSync } from 'execa';

const major = Number(/\) (\d+)\./.exec(execaSync('mpirun.openmpi', ['--version']).stdout)[1]);

/** What its header takes of an eager limit. */
export const HEADER = major >= 5 ? 79 : 55;

export const SHARED = 4096 - HEADER;
export const TCP = 65_536 - HEADER;

export const SHARED_LIMIT = major >= 5 ? 'btl_sm_eager_limit' : 'btl_vader_eager_limit';
/** Sends the ranks' output to files whose names start with `out`. */
export const OUTPUT_FLAG = major >= 5 ? ['--output', 'dir=out:nocopy'] : ['--output-filename', 'out:nocopy'];
export const AGENT_FLAG = major >= 5 ? ['--prtemca', 'plm_ssh_agent'] : ['--mca', 'plm_rsh_agent'];
