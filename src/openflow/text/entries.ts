/** One line of a rule file: a rule, or a command of `add-flows`, `add-groups` or a bundle file. */
import { checkActionList } from '../check-actions.ts';
import { FIELDS } from '../fields.ts';
import { termOf } from '../match.ts';
import { type Action, BUCKET, type Flow, GROUP, type Group, type Match, METER, type Meter } from '../model.ts';
import { formatActions } from './actions/format.ts';
import { readActions } from './actions/read.ts';
import { readChecked } from './checked.ts';
import { didYouMean, fail, type Span, shown } from './error.ts';
import { formatFlow, formatFlowFilter } from './format-flow.ts';
import { formatMatch } from './format-match.ts';
import {
  BUCKET_IDS,
  type BucketChange,
  formatBucket,
  formatGroup,
  GROUP_IDS,
  readBucketChange,
  readGroup,
} from './group.ts';
import { formatMeter, METER_IDS, readMeter } from './meter.ts';
import type { Names, Scope } from './names.ts';
import { formatBytes, parseBytes } from './numbers.ts';
import { type FlowSelection, readDumpedFlow, readFlowFilter, type Statistics } from './read-flow.ts';
import { MatchReader } from './read-match.ts';
import { Options, slice, tokensOf, trimmed } from './tokens.ts';

interface PacketOut {
  /** The arrival port and other pipeline fields. */
  readonly match: Match;
  readonly packet: Uint8Array;
  readonly actions: readonly Action[];
}

type Instruction = Readonly<
  | { kind: 'flow'; command: 'add'; rule: Flow }
  | {
      kind: 'flow';
      command: 'modify' | 'modify_strict' | 'delete' | 'delete_strict';
      filter: FlowSelection;
    }
  | { kind: 'group'; command: 'add' | 'modify' | 'add_or_mod'; rule: Group }
  /** `id` is `GROUP.ALL` for every group. */
  | { kind: 'group'; command: 'delete'; id: number }
  | ({ kind: 'group'; command: 'insert_bucket' | 'remove_bucket' } & BucketChange)
  | { kind: 'meter'; command: 'add' | 'modify'; rule: Meter }
  /** `id` is `METER.ALL` for every meter. */
  | { kind: 'meter'; command: 'delete'; id: number }
  | ({ kind: 'packet-out'; command: 'send' } & PacketOut)
>;

export type RuleEntry = Instruction &
  Statistics & {
    /** Where it starts in the file, from 1. */
    readonly line: number;
    /** It began with `flow` or `group`, as the lines of a bundle file do. */
    readonly bundled: boolean;
    /** It is a step of a script or a log, which together tell what a switch came to hold. */
    readonly step?: Verb;
    /** Whose it is, in a text that is read with all of its several switches. Without one, it is every switch's. */
    readonly switch?: string;
  };

/** What a command or a log does with a rule. What it leaves open, the rule's own text tells. */
export interface Verb {
  readonly kind?: 'flow' | 'group' | 'meter' | undefined;
  /** As in a rule file; or `remove`, which takes away the flow that is spelled out. */
  readonly command?: string | undefined;
  /** Of the OpenFlow version, on which the meaning of a modify depends. */
  readonly minor?: number;
}

const FLOW_COMMANDS = ['add', 'modify', 'modify_strict', 'delete', 'delete_strict'] as const;
const GROUP_COMMANDS = ['add', 'modify', 'add_or_mod', 'delete', 'insert_bucket', 'remove_bucket'] as const;
const KEYWORDS =
  /^(?:(flow|group|packet-out)(?:[\s,]+|$))?(?:(add|add_or_mod|(?:modify|delete)(?:_strict)?|(?:insert|remove)_bucket)(?:[\s,]+|$))?/;

function commandOf<Command extends string>(word: string, known: readonly Command[], span: Span): Command {
  const command = known.find((each) => each === word);
  return command ?? fail(span, `${shown(word)} does not apply to this kind of rule${didYouMean(word, known)}`);
}

function readFlowCommand(word: string, span: Span, scope: Scope): Instruction & Statistics {
  const command = commandOf(word, FLOW_COMMANDS, span);
  if (command === 'add') return { kind: 'flow', command, ...readDumpedFlow(span, scope) };
  const filter = readFlowFilter(span, scope);
  if (command.startsWith('modify')) {
    if (!filter.actions) fail(trimmed(span), `${command} needs actions=`);
  } else if (filter.actions) fail(trimmed(span), `${command} takes no actions`);
  else if (filter.cookie !== undefined && filter.cookieMask === undefined) {
    fail(trimmed(span), 'to select by cookie, give it a mask: cookie=VALUE/-1');
  }
  return { kind: 'flow', command, filter };
}

function readGroupCommand(word: string, span: Span, scope: Scope): Instruction {
  const command = commandOf(word, GROUP_COMMANDS, span);
  if (command === 'delete') {
    const options = new Options('group delete', ['group_id']);
    for (const token of tokensOf(span)) options.add(token);
    return { kind: 'group', command, id: options.read('group_id', GROUP_IDS.parse) ?? GROUP.ALL };
  }
  if (command !== 'insert_bucket' && command !== 'remove_bucket') {
    return { kind: 'group', command, rule: readGroup(span, scope) };
  }
  const change = readBucketChange(span, scope);
  if (command === 'remove_bucket' && change.buckets.length > 0) fail(trimmed(span), 'remove_bucket takes no bucket=');
  if (command === 'insert_bucket' && change.position === BUCKET.ALL) {
    fail(trimmed(span), 'insert_bucket needs a bucket ID, first or last');
  }
  return { kind: 'group', command, ...change };
}

function readMeterCommand(word: string, span: Span, scope: Scope): Instruction {
  const command = commandOf(word, ['add', 'modify', 'delete'], span);
  if (command !== 'delete') return { kind: 'meter', command, rule: readMeter(span, scope) };
  const options = new Options('meter delete', ['meter']);
  for (const token of tokensOf(span)) options.add(token);
  return { kind: 'meter', command, id: options.read('meter', METER_IDS.parse) ?? METER.ALL };
}

function readPacketOut(span: Span, scope: Scope): PacketOut {
  const tokens = tokensOf(span);
  const start = tokens.find(({ key }) => key === 'actions' || key === 'action');
  const reader = new MatchReader(scope, ['packet', 'actions']);
  const options = new Options('packet-out', ['packet']);
  for (const token of tokens.slice(0, start && tokens.indexOf(start))) {
    (options.takes(token) ? options : reader).add(token);
  }
  const match = reader.finish();
  if (!termOf(match, FIELDS.in_port)) fail(trimmed(span), 'packet-out needs in_port=');
  const packet = options.read('packet', parseBytes) ?? fail(trimmed(span), 'packet-out needs packet=');
  return { match, packet, actions: start ? readActions(slice(span, start.at - span.at), scope) : [] };
}

function kindOf(text: string): 'flow' | 'group' | 'meter' {
  if (text.includes('group_id') && /(?:^|[\s,])group_id[=:]/.test(text)) return 'group';
  return text.includes('meter=') && /(?:^|[\s,])meter=/.test(text) && !/\bactions?=/.test(text) ? 'meter' : 'flow';
}

/** A line of a diff that starts with a minus sign takes its rule away. */
function readRemoval(span: Span, scope: Scope): Instruction {
  const kind = kindOf(span.text);
  if (kind === 'group') return { kind, command: 'delete', id: readGroup(span, scope).id };
  if (kind === 'meter') return { kind, command: 'delete', id: readMeter(span, scope).id };
  const { table, priority, match } = readDumpedFlow(span, scope).rule;
  return { kind, command: 'delete_strict', filter: { table, priority, match, flags: 0 } };
}

function readInstruction(span: Span, scope: Scope, keyword?: string, word = 'add'): Instruction & Statistics {
  if (keyword === 'packet-out') {
    const packetOut = readChecked(span, scope, readPacketOut, ({ actions }) => checkActionList(actions, 'bucket'));
    return { kind: keyword, command: 'send', ...packetOut };
  }
  const kind = keyword ?? kindOf(span.text);
  if (kind === 'group') return readGroupCommand(word, span, scope);
  if (kind === 'flow') return readFlowCommand(word, span, scope);
  return readMeterCommand(word, span, scope);
}

export function readEntry(span: Span, scope: Scope, line: number, step?: Verb): RuleEntry {
  if (!step) return readLine(span, scope, line);
  const { kind, command } = step;
  if (!command) return { ...readLine(span, scope, line), step };
  const instruction = command === 'remove' ? readRemoval(span, scope) : readInstruction(span, scope, kind, command);
  return { line, bundled: false, step, ...instruction };
}

function readLine(span: Span, scope: Scope, line: number): RuleEntry {
  const { text } = span;
  if (text[0] === '-') return { line, bundled: false, ...readRemoval(slice(span, 1), scope) };
  const rest = text[0] === '+' ? slice(span, 1) : span;
  const [keywords = '', keyword, word] = KEYWORDS.exec(rest.text) ?? [];
  const instruction = readInstruction(keywords ? slice(rest, keywords.length) : rest, scope, keyword, word);
  return { line, bundled: keyword !== undefined, ...instruction };
}

function formatBody(entry: RuleEntry, names: Names | undefined): string {
  if (entry.kind === 'meter') return 'rule' in entry ? formatMeter(entry.rule) : `meter=${METER_IDS.format(entry.id)}`;
  if (entry.kind === 'packet-out') {
    const { match, packet, actions } = entry;
    return `${formatMatch(match, names)} packet=${formatBytes(packet)} actions=${formatActions(actions, names)}`;
  }
  if (entry.kind === 'flow')
    return 'rule' in entry ? formatFlow(entry.rule, names) : formatFlowFilter(entry.filter, names);
  if ('rule' in entry) return formatGroup(entry.rule, names);
  const id = `group_id=${GROUP_IDS.format(entry.id)}`;
  if (entry.command === 'delete') return id;
  const buckets = entry.buckets.map((bucket) => formatBucket(bucket, names));
  return [id, `command_bucket_id=${BUCKET_IDS.format(entry.position)}`, ...buckets].join(',');
}

/** With the keywords that the line needs in a file like the one it came from. */
export function formatEntry(entry: RuleEntry, names?: Names): string {
  const saysCommand = entry.command !== 'send' && (entry.bundled || entry.command !== 'add');
  return [entry.bundled && entry.kind, saysCommand && entry.command, formatBody(entry, names)]
    .filter(Boolean)
    .join(' ');
}
