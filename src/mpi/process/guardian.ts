// A killed controller runs no clean-up. The guardian is a shell that outlives it, sees its pipe close, and ends the job.
import { execa } from 'execa';

/** Open MPI takes up to two seconds to end its ranks after SIGTERM. */
export const TERMINATE_SECONDS = 3;

/** A launcher is killed this long before the rest of its group: a child of srun gives the nodes back when srun dies. */
export const WIND_DOWN_SECONDS = 1;

// The launcher's group is asked first, so that it can end its remote ranks in order. Its children, such as ssh, leave
// that group and even its session, but they keep the job's random mark in their environment.
const SCRIPT = `read -r _ && exit
group=-$1 mark=$2
marked() { grep -slF "$mark" /proc/[0-9]*/environ | cut -d/ -f3 | grep .; }
outlasts() {
  left=${TERMINATE_SECONDS}
  while "$@"; do [ "$left" -gt 0 ] || return 0; sleep 1; left=$((left - 1)); done
  return 1
}
kill -s TERM -- "$group" && outlasts kill -s 0 -- "$group" && {
  kill -s KILL "$1"; sleep ${WIND_DOWN_SECONDS}; kill -s KILL -- "$group"
}
marked && { kill -s TERM $(marked); outlasts marked && kill -s KILL $(marked); }`;

export interface Guardian {
  /** Call once the launcher has ended. With `sweep`, the guardian first ends what the launcher left behind. */
  release(sweep: boolean): void;
}

/** `mark` is a value in the environment of this job's processes, and of no others. */
export function startGuardian(launcherPid: number, mark: string): Guardian {
  const guardian = execa('/bin/sh', ['-c', SCRIPT, 'smpitune-guardian', String(launcherPid), mark], {
    detached: true,
    reject: false,
    stdout: 'ignore',
    stderr: 'ignore',
    env: { PATH: '/usr/bin:/bin' },
  });
  return { release: (sweep) => void guardian.stdin.end(sweep ? '' : '\n') };
}
