import type { Command, Option } from 'commander';
import { badOption } from '../base/errors.js';
import { nearest } from '../base/suggest.js';

/**
 * The launcher's arguments start after `--`. npm swallows that, so they also start at the first word that is not ours.
 * commander cannot do this itself: it would read `-np` as `-n p`.
 */
export function splitLauncherArgs(
  command: Command,
  words: readonly string[],
): { ours: string[]; launcherArgs: string[] } {
  const takesSizes = command.registeredArguments.length > 0;
  let index = 0;
  for (let word = words[0]; word !== undefined && word !== '--'; word = words[index]) {
    const option = optionOf(command, word);
    const isSize = takesSizes && (/^-?[\d.]/.test(word) || (!word.startsWith('-') && words.includes('--')));
    if (!option && !isSize && word !== '-h' && word !== '--help') {
      assertNotMisspelt(command, word, words.includes('--', index));
      return { ours: words.slice(0, index), launcherArgs: words.slice(index) };
    }
    index += option?.required && [option.long, option.short].includes(word) ? 2 : 1;
  }
  return { ours: words.slice(0, index), launcherArgs: words.slice(index + 1) };
}

/** A value may be attached as in `--seed=1`, or as in `-n5` if it is a number: `-mca` and `-ppn` are a launcher's. */
function optionOf(command: Command, word: string): Option | undefined {
  const name = /^(--[^=]+)=|^(-[a-z])\d/i.exec(word)?.slice(1).find(Boolean) ?? word;
  return command.options.find(({ long, short }) => name === long || name === short);
}

/** A mistyped option of ours would otherwise reach the launcher, which would answer with a page of usage. */
function assertNotMisspelt(command: Command, word: string, dashesFollow: boolean): void {
  const [name = ''] = word.split('=');
  const known = command.options.flatMap(({ long, hidden }) => (long === undefined || hidden ? [] : long));
  const meant = name.startsWith('--') && name.length > 4 ? nearest(name, known, name.length > 9 ? 2 : 1) : undefined;
  if (meant === undefined && !(dashesFollow && word !== '-np')) return;
  const hint = meant === undefined ? '' : `Did you mean ${meant}? `;
  throw badOption(`Unknown option ${word}.`, `${hint}The launcher's arguments go after --.`);
}
