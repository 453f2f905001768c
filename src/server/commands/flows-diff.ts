import { Command } from 'commander';
import type { Flow } from '../../openflow/model.ts';
import {
  diffFlows,
  formatEntry,
  formatFlow,
  type Names,
  type RuleEntry,
  type RuleFile,
  readTogether,
  switchHeading,
} from '../../openflow/text/index.ts';
import {
  admit,
  EXIT,
  InputError,
  leftOnEach,
  nameOf,
  onlyRules,
  print,
  type ReadOptions,
  readText,
  report,
  withReadOptions,
} from './rule-files.ts';

interface Rules {
  readonly flows: Flow[];
  /** The text of each group and meter, by kind and ID. */
  readonly others: Map<string, string>;
}

function rulesOf(entries: readonly RuleEntry[], names: Names): Rules {
  const rules: Rules = { flows: [], others: new Map() };
  for (const entry of entries) {
    if (entry.command !== 'add') continue;
    if (entry.kind === 'flow') rules.flows.push(entry.rule);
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

type Switches = ReturnType<typeof leftOnEach>['switches'];

/** Two single switches are compared whatever their names. Beside several, a single one needs its name. */
function named(file: string, { switches: [name] }: RuleFile, own: Switches, other: Switches): Switches {
  const entries = own.get(undefined);
  if (!entries || other.has(undefined)) return own;
  if (name !== undefined && other.has(name)) return new Map([[name, entries]]);
  const names = [...other.keys()].join(', ');
  throw new InputError(
    `${nameOf(file)}: it names none of the other text's switches (${names}); choose one with --switch NAME`,
  );
}

async function compare(first: string, second: string, options: ReadOptions): Promise<void> {
  if (first === '-' && second === '-') throw new InputError('Only one of the two files can be standard input.');
  const texts = [await readText(first), await readText(second)] as const;
  const { files, names } = readTogether(texts, {}, { switch: options.switch, allSwitches: true });
  const [a, b] = [leftOnEach(files[0]), leftOnEach(files[1])];
  const why = 'diff compares rules';
  admit(
    [
      [first, onlyRules(a.whole, why)],
      [second, onlyRules(b.whole, why)],
    ],
    options,
  );
  const [before, after] = [
    named(first, a.whole, a.switches, b.switches),
    named(second, b.whole, b.switches, a.switches),
  ];
  const lines = [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const own = differences(rulesOf(before.get(name) ?? [], names), rulesOf(after.get(name) ?? [], names), names);
    return name === undefined || own.length === 0 ? own : [switchHeading(name), ...own];
  });
  print(lines);
  if (lines.length > 0) process.exitCode = EXIT.different;
}

export function diffCommand(): Command {
  return withReadOptions(new Command('diff'))
    .description('Print the rules that differ; exit with 0 if none do, 2 if some do, 1 on an error')
    .argument('<a>', 'the old rules; - for standard input')
    .argument('<b>', 'the new rules')
    .action((a: string, b: string, options: ReadOptions) => compare(a, b, options).catch(report));
}
