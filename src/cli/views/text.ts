// Keeps text within a terminal of the usual width.
export const COLUMNS = 80;

/** Breaks a sentence between its words. */
export function wrapped(text: string): string {
  return linesOf(text.split(' '), COLUMNS, COLUMNS).join('\n');
}

/** After a label. A backslash ends each line but the last, so that the command still runs as it is pasted. */
export function labelledCommand(label: string, command: string): string {
  // A flag stays with its value.
  const words = command.match(/(?:--?[a-z][\w-]* (?!-))?(?:'[^']*'|\\.|\S)+/g) ?? [];
  const indent = ' '.repeat(label.length + 2);
  return label + linesOf(words, COLUMNS - label.length - 2, COLUMNS - indent.length - 2).join(` \\\n${indent}`);
}

function linesOf(words: readonly string[], firstWidth: number, width: number): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const longer = `${lines.at(-1) ?? ''} ${word}`;
    if (lines.length > 0 && longer.length <= (lines.length === 1 ? firstWidth : width))
      lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
