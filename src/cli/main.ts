// Commands import their tasks only when they run, so that --help loads almost nothing.
import { Command, CommanderError } from 'commander';
import { badOption } from '../errors.js';
import { VERSION } from '../package.js';
import { defineApply } from './commands/apply.js';
import { defineCalibrate } from './commands/calibrate.js';
import { defineCompare } from './commands/compare.js';
import { defineFindBreakpoints } from './commands/find-breakpoints.js';
import { defineFit } from './commands/fit.js';
import { defineProbe } from './commands/probe.js';
import { defineValidate } from './commands/validate.js';
import { splitLauncherArgs } from './launcher-args.js';
import { examples } from './options.js';
import { Terminal } from './terminal.js';
import { refuseUnderLauncher } from './under-launcher.js';

/** What a command's action gets besides its flags. */
export interface Context {
  terminal: Terminal;
  launcherArgs: string[];
}

const COMMANDS = {
  'find-breakpoints': defineFindBreakpoints,
  calibrate: defineCalibrate,
  probe: defineProbe,
  fit: defineFit,
  validate: defineValidate,
  compare: defineCompare,
  apply: defineApply,
};

const LAUNCHING = ['find-breakpoints', 'calibrate', 'probe'];

/** With `only`, the program is that one command, as a short bin is. */
export async function main(argv: string[], only?: keyof typeof COMMANDS): Promise<void> {
  const context: Context = { terminal: new Terminal(), launcherArgs: [] };
  const program = new Command(only ?? 'smpitune')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  if (only) {
    COMMANDS[only](program, context);
  } else {
    program.description('Calibrates SimGrid (SMPI) to a real MPI, and checks the result.').enablePositionalOptions();
    examples(program, [
      'smpitune find-breakpoints -- -np 2 --hostfile hosts',
      'smpitune calibrate --auto-breakpoints -- -np 2 --hostfile hosts',
      'smpitune fit --help',
    ]);
    for (const [name, define] of Object.entries(COMMANDS)) define(program.command(name), context);
  }

  const command = only ? program : program.commands.find((some) => some.name() === argv[0]);
  try {
    // `npm run` moves to the package's folder, but paths were typed for the folder that the user is in.
    const { INIT_CWD: typedIn, npm_lifecycle_event: script, npm_package_name: owner } = process.env;
    if (typedIn !== undefined && owner === 'smpitune' && script === program.name()) process.chdir(typedIn);

    let words = argv;
    context.terminal.json = words.includes('--json');
    if (command && LAUNCHING.includes(command.name())) {
      const { ours, launcherArgs } = splitLauncherArgs(command, argv.slice(only ? 0 : 1));
      words = only ? ours : [command.name(), ...ours];
      context.launcherArgs = launcherArgs;
      context.terminal.json = ours.includes('--json');
      if (!ours.includes('--help') && !ours.includes('-h') && refuseUnderLauncher(only ?? `smpitune ${command.name()}`))
        return;
    }
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) context.terminal.fail(error);
    else if (error.code === 'commander.help' || error.exitCode === 0) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else {
      const name = command && !only ? `smpitune ${command.name()}` : program.name();
      context.terminal.fail(
        badOption(error.message.replace(/^error: /, '').replaceAll('\n', ' '), `See ${name} --help.`),
      );
    }
  }
}
