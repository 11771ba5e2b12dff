// How this user can start smpitune, for the commands that a message advises.
import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { formatCommand } from '../base/format.js';
import { findProgram } from '../mpi/process/find-command.js';

/** Spells each `smpitune COMMAND` in the text. */
export function respelled(text: string, commands: readonly string[]): string {
  return text.replace(new RegExp(`(?<![\\w/.-])smpitune(?= (${commands.join('|')}|--help)\\b)`, 'g'), ownCommand);
}

function ownCommand(): string {
  // The single executable has no script, and repeats there how it was called.
  const [, script = ''] = process.argv;
  const isScript = script !== process.argv0 && script !== process.execPath;
  const entry = isScript ? join(dirname(realpathSync(script)), 'smpitune.js') : process.execPath;
  // npm and npx lend a PATH that the user's shell does not have.
  const onPath = findProgram('smpitune');
  const isLent = process.env.npm_command !== undefined && basename(dirname(onPath ?? '')) === '.bin';
  if (onPath && !isLent && realpathSync(onPath) === entry) return 'smpitune';
  const below = relative('.', entry);
  return formatCommand([...(isScript ? ['node'] : []), below.startsWith('..') ? entry : `./${below}`]);
}
