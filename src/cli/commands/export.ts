import { Option, type Command } from 'commander';
import { EXPORT_FORMATS } from '../../settings/syntax.js';
import type { ExportOptions } from '../../tasks/export.js';
import type { Context } from '../context.js';
import { examples, jsonFlag, prefixFlag } from '../options.js';

export function defineExport(command: Command, { terminal }: Context): void {
  command
    .description('Print the settings as flags or as a <config>')
    .argument('<run>', 'a folder that calibrate or fit wrote');
  command.addOption(new Option('--format <format>', 'what to write').choices(EXPORT_FORMATS).makeOptionMandatory());
  command.option('-o, --output <file>', 'where to write (default: standard output)');
  command.option('--force', 'replace the output if it exists');
  prefixFlag(command);
  jsonFlag(command);
  examples(command, [
    'smpitune export my-run --format xml',
    'smpirun $(smpitune export my-run --format cfg) -platform mine.xml ...',
  ]);

  command.action(async (run: string, flags: ExportOptions) => {
    const { exportRun } = await import('../../tasks/export.js');
    const result = await terminal.run((task) => exportRun(run, { ...flags, ...task }));
    terminal.print(result, () => (result.output === null ? result.text.trimEnd() : `Wrote ${result.output}.`));
  });
}
