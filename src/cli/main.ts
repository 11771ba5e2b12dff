// Commands import their tasks only when they run, so that --help loads almost nothing.
import { Command, CommanderError } from 'commander';
import { badOption } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import { defineApply } from './commands/apply.js';
import { defineCalibrate } from './commands/calibrate.js';
import { defineCompare } from './commands/compare.js';
import { defineExport } from './commands/export.js';
import { defineFindBreakpoints } from './commands/find-breakpoints.js';
import { defineFit } from './commands/fit.js';
import { defineProbe } from './commands/probe.js';
import { defineRecord } from './commands/record.js';
import { defineReplay } from './commands/replay.js';
import { defineSpeed } from './commands/speed.js';
import { defineValidate } from './commands/validate.js';
import type { Context } from './context.js';
import { splitLauncherArgs } from './launcher-args.js';
import { examples } from './options.js';
import { Terminal } from './terminal.js';
import { refuseUnderLauncher } from './under-launcher.js';

const COMMANDS = {
  'find-breakpoints': defineFindBreakpoints,
  calibrate: defineCalibrate,
  probe: defineProbe,
  fit: defineFit,
  validate: defineValidate,
  record: defineRecord,
  replay: defineReplay,
  compare: defineCompare,
  apply: defineApply,
  export: defineExport,
  speed: defineSpeed,
};

type CommandName = keyof typeof COMMANDS;

const LAUNCHING = ['find-breakpoints', 'calibrate', 'probe', 'record'];

/** With `only`, the program is that one command, as a short bin is. */
export async function main(argv: string[], only?: CommandName): Promise<void> {
  const terminal = new Terminal(Object.keys(COMMANDS));
  const context: Context = { terminal, launcherArgs: [] };
  const program = defineProgram(context, only);
  const command = only ? program : program.commands.find((some) => some.name() === argv[0]);
  const typedName = command ? `smpitune ${command.name()}` : 'smpitune';
  try {
    // `npm run` moves to the package's folder, but paths were typed for the folder that the user is in.
    const { INIT_CWD: typedIn, npm_lifecycle_event: script, npm_package_name: owner } = process.env;
    if (typedIn !== undefined && owner === 'smpitune' && script === program.name()) process.chdir(typedIn);

    let words = argv;
    terminal.json = words.includes('--json');
    if (command && LAUNCHING.includes(command.name())) {
      const { ours, launcherArgs } = splitLauncherArgs(command, argv.slice(only ? 0 : 1));
      words = only ? ours : [command.name(), ...ours];
      context.launcherArgs = launcherArgs;
      terminal.json = ours.includes('--json');
      const wantsHelp = ours.includes('--help') || ours.includes('-h');
      if (!wantsHelp && refuseUnderLauncher(typedName)) return;
    } else if (command?.name() === 'speed' && argv.includes('--')) {
      [words, context.launcherArgs] = [argv.slice(0, argv.indexOf('--')), argv.slice(argv.indexOf('--') + 1)];
      terminal.json = words.includes('--json');
    }
    // A command without that flag has no other way to show them.
    terminal.verbose = words.includes('--verbose') || !command?.options.some(({ long }) => long === '--verbose');
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) {
      terminal.fail(error);
    } else if (error.code === 'commander.help' || error.exitCode === 0) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      const message = error.message.replace(/^error: /, '').replaceAll('\n', ' ');
      terminal.fail(badOption(message, `See ${typedName} --help.`));
    }
  }
}

function defineProgram(context: Context, only: CommandName | undefined): Command {
  const program = new Command(only ?? 'smpitune')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  if (only) {
    COMMANDS[only](program, context);
    return program;
  }
  program.description('Calibrates SimGrid (SMPI) to a real MPI, and checks the result.').enablePositionalOptions();
  examples(program, [
    'smpitune find-breakpoints -- -np 2 --hostfile hosts',
    'smpitune calibrate --auto-breakpoints -- -np 2 --hostfile hosts',
    'smpitune fit --help',
  ]);
  for (const [name, define] of Object.entries(COMMANDS)) define(program.command(name), context);
  return program;
}
