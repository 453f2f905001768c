/** `weft flows trace`: one packet through the rules of a file. See docs/reference/trace.md. */
import { Command, type ParseOptionsResult } from 'commander';
import { type Flow, type Group, PORT } from '../../openflow/model.ts';
import { rulesLeft } from '../../openflow/rule-file.ts';
import {
  formatNote,
  type Names,
  type Note,
  parsePort,
  readRulesOffline,
  TextError,
} from '../../openflow/text/index.ts';
import {
  type Datapath,
  type DumpAccount,
  datapathOf,
  isAboutPort,
  parseCtState,
  portWords,
  type RuleAccount,
  readPacket,
  type StepAccount,
  traceDump,
} from '../../pipeline/index.ts';
import {
  FILE_HELP,
  FIRST_TABLE_OPTION,
  InputError,
  isUsable,
  located,
  nameOf,
  onlyRules,
  print,
  type ReadOptions,
  readText,
  report,
  tell,
  withReadOptions,
} from './rule-files.ts';

interface Options extends ReadOptions {
  readonly json?: boolean;
  readonly ctNext?: readonly string[];
  readonly ports?: string;
  readonly firstTable?: string;
  readonly generate?: boolean;
  readonly l7Len?: string;
}

const EXIT_UNJUDGED = 2;
/** As ovs-ofctl numbers it. */
const LOCAL_PORT = 0xfffe;

const HINTS: Partial<Record<NonNullable<DumpAccount['needs']>, string>> = {
  state: 'Give a state for each ct in turn: --ct-next new, --ct-next est,rpl.',
  translation: 'Give that state with --ct-next; ovs-appctl dpctl/dump-conntrack shows the values.',
  group: 'Add the output of ovs-ofctl dump-groups to the file.',
  ports: 'List them: --ports 1,2,3.',
  learning: 'To follow NORMAL, trace on the host itself: weft serve --read-only --ovs NAME=TARGET.',
};

function argument<Value>(name: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof TextError ? new InputError(`${name}: ${error.message}`) : error;
  }
}

/** By number: the name, if it has one. */
function portsIn(list: string): Map<number, string | undefined> {
  const ports = new Map<number, string | undefined>([[PORT.LOCAL, undefined]]);
  for (const item of list.split(',')) {
    const [, name, number] = /^\s*(?:(.+)=)?(\d+|LOCAL)\s*$/.exec(item) ?? [];
    if (!number) throw new InputError(`--ports: expected NUMBER or NAME=NUMBER, not ${JSON.stringify(item)}`);
    const port = argument('--ports', () => parsePort(number));
    const known = ports.get(port);
    if (name && known && name !== known) throw new InputError(`--ports: ${number} is both ${known} and ${name}`);
    if (name && !known && [...ports.values()].includes(name)) throw new InputError(`--ports: ${name} has two numbers`);
    ports.set(port, name ?? known);
  }
  return ports;
}

interface Dump {
  readonly datapath: Datapath;
  readonly names: Names;
  /** The ports that the file names and nobody has numbered, by the numbers that stand in for them. */
  readonly unnumbered: ReadonlyMap<number, string>;
  /** What was left out or guessed, which bears on the answer. */
  readonly doubts: readonly string[];
  readonly passed: readonly Note[];
}

async function readDump(file: string, options: Options): Promise<Dump> {
  const listed = options.ports === undefined ? undefined : portsIn(options.ports);
  const known = new Map([...(listed ?? [])].flatMap(([port, name]) => (name ? [[port, name] as const] : [])));
  const choice = { switch: options.switch, firstTable: options.firstTable };
  const read = onlyRules(
    rulesLeft(readRulesOffline(await readText(file), { ports: known }, choice)),
    'trace reads rules',
  );
  const { entries, errors, notes, names, firstTables } = read;
  const skipped = errors.map((error) => located(file, error));
  if (!isUsable(read, options)) {
    const hint = isUsable(read, { skipErrors: true }) ? ['To trace without these lines, add --skip-errors.'] : [];
    throw new InputError([...skipped, ...hint].join('\n'));
  }
  if (firstTables.length > 1)
    throw new InputError(
      `${nameOf(file)}: packets may start in ${firstTables.join(' or ')}; say which with --first-table NAME`,
    );
  const passed = notes.filter(({ kind }) => kind === 'passed');
  const doubts = [
    ...notes.filter(({ kind }) => kind !== 'passed').map(formatNote),
    ...skipped.map((line) => `Left out: ${line}`),
  ];
  const [flows, groups]: [Flow[], Group[]] = [[], []];
  for (const entry of entries) {
    if (entry.command !== 'add') continue;
    if (entry.kind === 'flow') flows.push(entry.rule);
    else if (entry.kind === 'group') groups.push(entry.rule);
  }
  const unnumbered = new Map([...(names.ports ?? [])].filter(([port]) => !known.has(port)));
  if (listed && unnumbered.size > 0)
    throw new InputError(`--ports: no number for ${[...unnumbered.values()].join(', ')}`);
  const ports = listed && new Map(Array.from(listed.keys(), (port) => [port, { config: 0, state: 0 }]));
  return { datapath: { ...datapathOf(flows, groups), ports }, names, unnumbered, doubts, passed };
}

function ruleText({ priority, match, actions }: RuleAccount): string {
  return `priority=${priority}${match && `,${match}`} actions=${actions}`;
}

function stepLines({
  type,
  depth,
  text,
  rule,
  tie,
  clauses = [],
  changes = [],
  alternatives = [],
  state,
}: StepAccount): string[] {
  const found = type === 'table' ? `: ${rule ? ruleText(rule) : 'no rule matches'}` : '';
  const changed = changes.map(({ field, before, after }) => `  [${field} ${before} -> ${after}]`).join('');
  return [
    `${text}${found}${state ? `, as ${state}` : ''}${changed}`,
    ...clauses.map((clause) => `  by clause ${ruleText(clause)}`),
    ...(tie ? [`  ties with ${ruleText(tie)}`] : []),
    ...alternatives.map((bucket) => `  or ${bucket}`),
  ].map((line) => `${'  '.repeat(depth)}${line}`);
}

function linesOf(account: DumpAccount, names: Names): string[] {
  const hint = account.needs && HINTS[account.needs];
  return [
    `Packet: ${account.packet}`,
    '',
    ...account.steps.flatMap(stepLines),
    ...(account.omittedSteps > 0 ? [`… and ${account.omittedSteps} more steps`] : []),
    '',
    ...account.copies.map(({ port, packet = 'translated by nat' }) => `Port ${portWords(port, names)}: ${packet}`),
    account.summary,
    ...(hint ? [hint] : []),
    ...account.notes,
  ];
}

async function packetText(file: string, words: readonly string[], { generate, l7Len }: Options): Promise<string> {
  const isPiped = words.join() === '-';
  if (isPiped && file === '-') throw new InputError('standard input can give the rules or the packet, not both');
  const options = [...(generate ? ['--generate'] : []), ...(l7Len ? ['--l7-len', l7Len] : [])];
  return [...(isPiped ? [(await readText('-')).trimEnd()] : words), ...options].join(' ');
}

async function trace(file: string, words: readonly string[], options: Options): Promise<void> {
  const chosen = (options.ctNext ?? []).map((state) => argument('--ct-next', () => parseCtState(state)));
  const text = await packetText(file, words, options);
  const { datapath, names, unnumbered, doubts, passed } = await readDump(file, options);
  const { packet, states, notes: guesses } = argument('packet', () => readPacket(text, names, chosen));
  if (packet.inPort <= PORT.MAX && datapath.ports?.has(packet.inPort) === false) {
    const lack = `--ports: it lacks port ${packet.inPort}, which the packet comes by`;
    throw new InputError([lack, ...guesses.filter(isAboutPort)].join('\n'));
  }
  const traced = traceDump(datapath, names, packet, states);
  const notes = [
    ...guesses,
    ...traced.notes,
    ...doubts,
    ...(unnumbered.size > 0
      ? ['Each named port is taken to differ from every numbered one. --ports NAME=NUMBER,… tells their numbers.']
      : []),
  ];
  const account = { ...traced, notes };
  const outputs = account.copies.map(({ port }) => unnumbered.get(port) ?? (port === PORT.LOCAL ? LOCAL_PORT : port));
  const copies = account.copies.map((copy, index) => ({ ...copy, port: outputs[index] }));
  tell(file, passed);
  print(options.json ? [JSON.stringify({ outputs, ...account, copies }, undefined, 2)] : linesOf(account, names));
  if (account.unjudged) process.exitCode = EXIT_UNJUDGED;
}

/** `ofproto/trace` spells one long option with a single dash, which Commander cannot declare. */
class TraceCommand extends Command {
  override parseOptions(words: string[]): ParseOptionsResult {
    return super.parseOptions(words.map((word) => (word === '-generate' ? '--generate' : word)));
  }
}

export function traceCommand(): Command {
  return withReadOptions(new TraceCommand('trace'))
    .description('Walk a packet through the rules; exit with 0 if its way is known, 2 if not, 1 on an error')
    .argument('<file>', FILE_HELP)
    .argument(
      '<packet...>',
      'fields such as in_port=1,tcp,tp_dst=443, a datapath flow, a frame in hex, or a pasted ofproto/trace; - for standard input',
    )
    .option('--json', 'print JSON, in which "outputs" lists the ports that it leaves by')
    .option(
      '--ct-next <state>',
      'the state at the next ct(table=…), such as new or est,rpl; repeat it for each',
      (state: string, earlier: string[] = []) => [...earlier, state],
    )
    .option('--generate', 'give the frame a payload of 64 bytes, as ofproto/trace does; also -generate')
    .option('--l7-len <bytes>', 'give the frame a payload of this length')
    .option('--ports <list>', "all the switch's ports, such as 1,2,vm1=3", (list: string, earlier?: string) =>
      earlier === undefined ? list : `${earlier},${list}`,
    )
    .option(...FIRST_TABLE_OPTION)
    .action((file: string, packet: string[], options: Options) => trace(file, packet, options).catch(report));
}
