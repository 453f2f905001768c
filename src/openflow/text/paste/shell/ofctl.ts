/** The command line of ovs-ofctl: what it does, and to which switch. */
import type { Verb } from '../../entries.ts';
import type { RuleKind } from '../parts.ts';
import type { Value } from './variables.ts';

export type Change =
  /** Its argument is one rule. Without one, a delete takes all. */
  | { readonly type: 'rule'; readonly kind: RuleKind; readonly command: string }
  /** Its argument is a file of rules, each of which may name a command of its own. */
  | { readonly type: 'file'; readonly replaces?: boolean };

type Effect =
  | Change
  | { readonly type: 'dump'; readonly kind: RuleKind }
  /** It changes the switch, but none of its rules. */
  | { readonly type: 'setting' }
  | { readonly type: 'question' };

const rule = (kind: RuleKind, command: string): Effect => ({ type: 'rule', kind, command });
const each = (names: string, effect: Effect): [string, Effect][] => names.split(/\s+/).map((name) => [name, effect]);

export const EFFECTS: ReadonlyMap<string, Effect> = new Map([
  ['add-flow', rule('flow', 'add')],
  ['mod-flows', rule('flow', 'modify')],
  ['del-flows', rule('flow', 'delete')],
  ['add-group', rule('group', 'add')],
  ['mod-group', rule('group', 'modify')],
  ['del-groups', rule('group', 'delete')],
  ['insert-buckets', rule('group', 'insert_bucket')],
  ['remove-buckets', rule('group', 'remove_bucket')],
  ['add-meter', rule('meter', 'add')],
  ['mod-meter', rule('meter', 'modify')],
  ...each('del-meter del-meters', rule('meter', 'delete')),
  ...each('add-flows add-groups bundle', { type: 'file' }),
  ['replace-flows', { type: 'file', replaces: true }],
  ['dump-flows', { type: 'dump', kind: 'flow' }],
  ['dump-groups', { type: 'dump', kind: 'group' }],
  ...each('dump-meter dump-meters', { type: 'dump', kind: 'meter' }),
  ...each('mod-port mod-table set-frags add-tlv-map del-tlv-map packet-out ct-flush ct-flush-zone', {
    type: 'setting',
  }),
  ...each(
    `show dump-desc dump-tables dump-table-features dump-table-desc get-frags dump-ports dump-ports-desc dump-aggregate
    queue-stats queue-get-config diff-flows monitor snoop dump-group-features dump-group-stats meter-stats meter-features
    dump-tlv-map dump-ipfix-bridge dump-ipfix-flow probe ping benchmark ofp-parse ofp-parse-pcap parse-flow parse-flows`,
    { type: 'question' },
  ),
]);

const TAKES_VALUE =
  /^-(?:[OFPtpcC]|-(?:protocols?|flow-format|packet-in-format|timeout|private-key|certificate|ca-cert|unixctl))$/;
/** Web pages turn hyphens into dashes. */
const OPTION = /^[-–—]./;

export interface Invocation {
  /** The command, the switch and the rest. */
  readonly operands: Value[];
  readonly options: string;
}

export function invocationOf(values: readonly Value[]): Invocation {
  const [operands, options]: [Value[], string[]] = [[], []];
  for (const value of values) {
    const { text } = value.traced;
    if (TAKES_VALUE.test(options.at(-1) ?? '')) options.push(`=${text}`);
    else if (OPTION.test(text)) options.push(text.replace(/^[–—](?=..)(?!O)/, '--').replace(/^[–—]/, '-'));
    else operands.push(value);
  }
  return { operands, options: options.join(' ') };
}

/** With no word on versions, ovs-ofctl speaks OpenFlow 1.0. */
export function verbOf(change: Change, options: string): Verb {
  const minors = Array.from(options.matchAll(/openflow1(\d)/gi), ([, minor]) => Number(minor));
  const minor = Math.max(options.includes('--bundle') ? 4 : 0, ...minors);
  if (change.type === 'file') return { minor };
  const { kind, command } = change;
  if (kind === 'flow' && command !== 'add' && options.includes('--strict'))
    return { kind, command: `${command}_strict`, minor };
  return {
    kind,
    command: kind === 'group' && command === 'modify' && options.includes('--may-create') ? 'add_or_mod' : command,
    minor,
  };
}
