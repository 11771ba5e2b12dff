// A killed controller runs no clean-up. The guardian is a shell that outlives it, sees its pipe close, and ends the job.
import { execa } from 'execa';

/** Open MPI takes up to two seconds to end its ranks after SIGTERM. */
export const TERMINATE_SECONDS = 3;

// The launcher leads a session, whose id is its own. Its children, such as ssh, leave its group but stay in the session.
// The launcher's group is asked first, so that it can end its remote ranks in order.
const SCRIPT = `read -r _ && exit
session=$1
members() {
  for stat in /proc/[0-9]*/stat; do
    read -r line <"$stat" && set -- \${line##*) } && [ "$4" = "$session" ] && [ "$1" != Z ] && echo "\${line%% *}"
  done
}
outlasts() {
  left=${TERMINATE_SECONDS}
  while "$@"; do [ "$left" -gt 0 ] || return 0; sleep 1; left=$((left - 1)); done
  return 1
}
any_member() { [ -n "$(members)" ]; }
kill -s TERM -- "-$session" && outlasts kill -s 0 -- "-$session" && kill -s KILL -- "-$session"
any_member && kill -s TERM $(members) && outlasts any_member && kill -s KILL $(members)`;

export interface Guardian {
  /** Call once the launcher has ended. With `sweep`, the guardian first ends what the launcher left behind. */
  release(sweep: boolean): void;
}

export function startGuardian(launcherPid: number): Guardian {
  const guardian = execa('/bin/sh', ['-c', SCRIPT, 'smpitune-guardian', String(launcherPid)], {
    detached: true,
    reject: false,
    stdout: 'ignore',
    stderr: 'ignore',
    env: { PATH: `${process.env.PATH ?? ''}:/usr/bin:/bin` },
  });
  return { release: (sweep) => void guardian.stdin.end(sweep ? '' : '\n') };
}
