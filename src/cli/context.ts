import type { Terminal } from './terminal.js';

/** What a command's action gets besides its flags. */
export interface Context {
  terminal: Terminal;
  launcherArgs: string[];
}
