/** `weft flows`: tools for rule files, which need no server and no switch. */
import { Command } from 'commander';
import { formatEntry, readRulesOffline, switchHeading } from '../../openflow/text/index.ts';
import { diffCommand } from './flows-diff.ts';
import { lintCommand } from './flows-lint.ts';
import { traceCommand } from './flows-trace.ts';
import {
  admit,
  FILE_HELP,
  leftOnEach,
  print,
  type ReadOptions,
  readText,
  report,
  withReadOptions,
} from './rule-files.ts';

async function format(file: string, options: ReadOptions): Promise<void> {
  const choice = { switch: options.switch, allSwitches: true, withInternal: true };
  const read = readRulesOffline(await readText(file), {}, choice);
  const { whole, switches } = leftOnEach(read);
  admit([[file, whole]], options);
  print(
    [...switches].flatMap(([name, entries]) => [
      ...(name === undefined ? [] : [switchHeading(name)]),
      ...entries.map((entry) => formatEntry(entry, read.names)),
    ]),
  );
}

export function flowsCommand(): Command {
  const fmt = withReadOptions(new Command('fmt'))
    .description('Print each rule on one line, in one spelling')
    .argument('<file>', FILE_HELP)
    .action((file: string, options: ReadOptions) => format(file, options).catch(report));
  return new Command('flows')
    .description('Work on ovs-ofctl rule files and dumps, with no switch')
    .addCommand(fmt)
    .addCommand(diffCommand())
    .addCommand(lintCommand())
    .addCommand(traceCommand());
}
