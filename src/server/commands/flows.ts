/** `weft flows`: tools for rule files, which need no server and no switch. */
import { Command } from 'commander';
import type { Flow } from '../../openflow/model.ts';
import {
  diffFlows,
  formatEntry,
  formatFlow,
  type Names,
  type RuleFile,
  readRulesOffline,
  readTogether,
  TextError,
} from '../../openflow/text/index.ts';
import { lintCommand } from './flows-lint.ts';
import { traceCommand } from './flows-trace.ts';
import { EXIT, InputError, located, print, readText, report } from './rule-files.ts';

async function format(file: string): Promise<void> {
  const { entries, errors, names } = readRulesOffline(await readText(file));
  if (errors.length > 0) throw new InputError(errors.map((error) => located(file, error)).join('\n'));
  print(entries.map((entry) => formatEntry(entry, names)));
}

interface Rules {
  readonly flows: Flow[];
  /** The text of each group and meter, by kind and ID. */
  readonly others: Map<string, string>;
  readonly faults: string[];
}

function rulesOf(file: string, { entries, errors }: RuleFile, names: Names): Rules {
  const rules: Rules = { flows: [], others: new Map(), faults: errors.map((error) => located(file, error)) };
  for (const entry of entries) {
    if (entry.command !== 'add') {
      const reason = `diff compares rules, and this line is a ${entry.kind} ${entry.command} command`;
      rules.faults.push(located(file, new TextError(reason, 1, 1, entry.line)));
    } else if (entry.kind === 'flow') rules.flows.push(entry.rule);
    else rules.others.set(`${entry.kind} ${entry.rule.id}`, formatEntry({ ...entry, bundled: false }, names));
  }
  return rules;
}

function marked(before: string | undefined, after: string | undefined): string[] {
  if (before === after) return [];
  return [...(before ? [`-${before}`] : []), ...(after ? [`+${after}`] : [])];
}

/** Flows in the order in which a switch tries them, then groups and meters. */
function differences(a: Rules, b: Rules, names: Names): string[] {
  const { added, removed, changed } = diffFlows(a.flows, b.flows);
  const text = (flow: Flow): string => formatFlow(flow, names);
  const flows = [
    ...removed.map((flow) => ({ flow, lines: marked(text(flow), undefined) })),
    ...changed.map(({ before, after }) => ({ flow: after, lines: marked(text(before), text(after)) })),
    ...added.map((flow) => ({ flow, lines: marked(undefined, text(flow)) })),
  ].sort((x, y) => x.flow.table - y.flow.table || y.flow.priority - x.flow.priority);
  const keys = [...new Set([...a.others.keys(), ...b.others.keys()])];
  return [
    ...flows.flatMap(({ lines }) => lines),
    ...keys.flatMap((key) => marked(a.others.get(key), b.others.get(key))),
  ];
}

async function compare(first: string, second: string): Promise<void> {
  if (first === '-' && second === '-') throw new InputError('Only one of the two files can be standard input.');
  const { files, names } = readTogether([await readText(first), await readText(second)] as const);
  const [a, b] = [rulesOf(first, files[0], names), rulesOf(second, files[1], names)];
  const faults = [...a.faults, ...b.faults];
  if (faults.length > 0) throw new InputError(faults.join('\n'));
  const lines = differences(a, b, names);
  print(lines);
  if (lines.length > 0) process.exitCode = EXIT.different;
}

export function flowsCommand(): Command {
  const flows = new Command('flows').description('Work on ovs-ofctl rule files and dumps, with no switch');
  flows
    .command('fmt')
    .description('Print each rule on one line, in one spelling')
    .argument('<file>', 'a rule file or a pasted dump; - for standard input')
    .action((file: string) => format(file).catch(report));
  flows
    .command('diff')
    .description('Print the rules that differ; exit with 0 if none do, 2 if some do, 1 on an error')
    .argument('<a>', 'the old rules; - for standard input')
    .argument('<b>', 'the new rules')
    .action((a: string, b: string) => compare(a, b).catch(report));
  return flows.addCommand(lintCommand()).addCommand(traceCommand());
}
