import { Option, type Command } from 'commander';
import { EXPORT_FORMATS } from '../../platform/settings/formats.js';
import type { ExportOptions } from '../../tasks/export.js';
import type { Context } from '../context.js';
import { examples, jsonFlag, prefixFlag } from '../options.js';

export function defineExport(command: Command, { terminal }: Context): void {
  command
    .description('Write the settings as flags, as a <config>, or as a C++ platform')
    .argument('<run>', 'a folder that calibrate or fit wrote');
  command.addOption(new Option('--format <format>', 'what to write').choices(EXPORT_FORMATS).makeOptionMandatory());
  command.option('--noise', 'for cpp: sample times from the measured spread; SMPITUNE_SEED seeds it');
  command.option('-o, --output <file>', 'where to write (default: standard output)');
  command.option('--force', 'replace the output if it exists');
  prefixFlag(command);
  jsonFlag(command);
  examples(command, [
    'smpitune export my-run --format xml',
    'smpitune export my-run --format cpp --noise -o platform.cpp',
    'smpirun $(smpitune export my-run --format cfg) -platform mine.xml ...',
  ]);

  command.action(async (run: string, flags: ExportOptions) => {
    const { exportRun } = await import('../../tasks/export.js');
    const result = await terminal.run((task) => exportRun(run, { ...flags, ...task }));
    const { output, text, commands } = result;
    const lines = commands.map((line) => `\n  ${line}`).join('');
    if (output === null && commands.length > 0)
      terminal.note(`Save it as platform.cpp. Then build it, and simulate:${lines}`);
    terminal.print(result, () =>
      output === null ? text.trimEnd() : `Wrote ${output}.${lines && ` Build it, and simulate:${lines}`}`,
    );
  });
}
