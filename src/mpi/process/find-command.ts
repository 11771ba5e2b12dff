import { resolve } from 'node:path';
import which from 'which';

export interface Command {
  /** Absolute, but with links kept: MPI's wrappers act on the name that they are called by. */
  file: string;
  args: string[];
}

/** Finds a program, or a program followed by arguments such as `srun --mpi=pmi2`. No shell is involved. */
export function findCommand(text: string): Command | undefined {
  const whole = findProgram(text);
  if (whole !== undefined) return { file: whole, args: [] };
  const [name = '', ...args] = text.trim().split(/\s+/);
  const file = findProgram(name);
  return file === undefined ? undefined : { file, args };
}

export function findProgram(name: string): string | undefined {
  const found = which.sync(name, { nothrow: true });
  return found === null ? undefined : resolve(found);
}
