import { printable, VERSION } from '@forestep/core';
import { Command, Option } from 'commander';
import { type Call, type CommandSpec, convert, listFlags } from './command.js';
import { clusterCommands } from './commands/cluster.js';
import { explainingCommands } from './commands/explaining.js';
import { modellingCommands } from './commands/modelling.js';
import { serviceCommands } from './commands/services.js';
import { studyCommands } from './commands/studies.js';
import { tableCommands } from './commands/tables.js';
import { exampleText, helpLayout } from './help.js';

export const COMMANDS: CommandSpec[] = [
  ...modellingCommands,
  ...tableCommands,
  ...studyCommands,
  ...explainingCommands,
  ...clusterCommands,
  ...serviceCommands,
];

function addFlags(command: Command, spec: CommandSpec): void {
  for (const flag of listFlags(spec)) {
    const option = new Option(flag.usage, flag.help).helpGroup(`${flag.topic}:`);
    command.addOption(flag.value ? option.argParser((text, earlier) => convert(flag, text, earlier)) : option);
  }
}

/** `run` is called with the chosen command and what was typed. */
export function createProgram(
  run: (spec: CommandSpec, call: Pick<Call, 'words' | 'options' | 'switches'>) => Promise<void>,
): Command {
  const program = new Command('forestep')
    .description('Finds the few variables that predict the whole distribution of a response.')
    .version(VERSION)
    .enablePositionalOptions()
    .configureHelp(helpLayout)
    .addHelpText('after', exampleText(COMMANDS[0].example))
    // A mistyped flag is echoed, and may hold a URL's password.
    .configureOutput({ outputError: (text, write) => write(printable(text.replace(/:\/\/\S*@/g, '://...@'), true)) })
    .exitOverride();
  for (const spec of COMMANDS) {
    const command = program
      .command(spec.name)
      .description(spec.summary)
      .addHelpText('after', exampleText(spec.example));
    if (spec.arguments) command.arguments(spec.arguments);
    // Only the chosen command needs its flags, and making them all is a noticeable part of start-up.
    if (process.argv.includes(spec.name)) addFlags(command, spec);
    command.action(() => {
      const typed = Object.entries(command.opts());
      const isSwitch = ([name]: [string, unknown]): boolean => !(name in spec.options.shape);
      return run(spec, {
        words: command.args,
        options: Object.fromEntries(typed.filter((entry) => !isSwitch(entry))) as never,
        switches: Object.fromEntries(typed.filter(isSwitch)),
      });
    });
  }
  return program;
}
