/** One object of a document as a rule. */
import { checkGroup } from '../../check.ts';
import { FIELDS } from '../../fields.ts';
import { termOf } from '../../match.ts';
import type { Group, Match, Version } from '../../model.ts';
import type { RuleEntry } from '../entries.ts';
import { formatMeter, readMeter as readMeterText } from '../meter.ts';
import { readPort, type Scope } from '../names.ts';
import { readDumpedFlow, type Statistics } from '../read-flow.ts';
import { spanOf } from '../tokens.ts';
import type { Input } from './input.ts';
import { GROUPS, METERS, OF } from './names.ts';
import { FLOW_KEYS, REMARKS, readFlow } from './read-flow.ts';
import { GROUP_KEYS, METER_KEYS, readGroup, readMeter } from './read-numbered.ts';
import { fieldCalled, UNTAGGED } from './read-values.ts';
import { readShownAction } from './shown-actions.ts';
import type { Target } from './target.ts';

export interface Source {
  readonly scope: Scope;
  /** The object is part of a FlowManager backup. */
  readonly backup: boolean;
  readonly guess: (reason: string) => void;
}

type Addition = Extract<RuleEntry, { rule: unknown }>;
type Unplaced<Entry> = Entry extends unknown ? Pick<Entry, ('kind' | 'rule' | keyof Statistics) & keyof Entry> : never;
type Reader = (item: Input, source: Source) => Unplaced<Addition>;

const TCP = 6n;

/** FlowManager renames by replacing text: every `nw_` becomes `ipv4_`, and `tp_dst` becomes `udp_dst` even for TCP. */
function beforeBackup(name: string, context: Match): string {
  if (name === 'udp_dst' && termOf(context, FIELDS.nw_proto)?.value === TCP) return 'tcp_dst';
  return name.replace(/^ipv4_(?=ttl|tos|ecn)/, 'nw_');
}

function targetOf({ scope, backup, guess }: Source, version: Version | undefined): Target {
  return {
    version,
    portNamed: (name, place) => place.checking(() => readPort(spanOf(JSON.stringify(name)), scope)),
    standIns: scope.standIns,
    // Ryu marks Nicira's form of a standard field with a suffix.
    respell: (name, context) => (backup ? beforeBackup(name, context) : name).replace(/(?<!^in_port)_nxm$/, ''),
    readShown: (input, within) => readShownAction(input, within, scope, guess),
    places: new Map(),
  };
}

/** JavaScript, and jq before 1.7, keep 53 bits of a number, and print as few digits as lead back to those. */
function noteRounding(item: Input, { backup, guess }: Source): void {
  const match = item.get('match').or(new Map());
  for (const number of [item.get('cookie'), ...match.keys().map((key) => match.get(key))]) {
    const { value } = number;
    if (typeof value !== 'bigint' || value <= Number.MAX_SAFE_INTEGER) continue;
    if (backup)
      number.fail("FlowManager rounds a number this large, so its last digits are lost; give ofctl_rest's reply");
    if (`${Number(value)}` === `${value}` && BigInt(Number(value)) !== value) {
      guess('a 64-bit number is exact, though it ends as if a tool such as jq had rounded it');
    }
  }
}

// biome-ignore format: a plain list
const CLASSIC_KEYS = [
  'in_port', 'dl_src', 'dl_dst', 'dl_type', 'dl_vlan', 'dl_vlan_pcp', 'nw_src', 'nw_dst', 'nw_proto', 'tp_src', 'tp_dst',
];
/** Zero in one of these is no value that a packet has. */
const NEVER_ZERO = CLASSIC_KEYS.slice(0, 5);

/**
 * An OpenFlow 1.0 match as Ryu shows it has fields that ask for nothing: the priority of a tag that is absent, and in
 * early releases each wildcard, as zero.
 */
function withoutWildcards(item: Input, { guess }: Source): Input {
  const match = item.get('match');
  const isZero = (key: string): boolean => /^[0:.]+(?:\/0)?$/.test(String(match.get(key).value));
  const showsAll = CLASSIC_KEYS.every((key) => match.has(key)) && NEVER_ZERO.some(isZero);
  const isUntagged = match.has('dl_vlan') && match.get('dl_vlan').asInteger() === UNTAGGED;
  if (showsAll) guess('a field that is zero is a wildcard, as early releases of Ryu show it');
  else if (!isUntagged) return item;
  const kept = [...match.members()].filter(([key]) => !((showsAll || key === 'dl_vlan_pcp') && isZero(key)));
  return item.with(new Map(item.members()).set('match', new Map(kept)));
}

/** They are no part of the rule, so one that is not a number is left out. OpenFlow 1.5 has them under `stats`. */
function statisticsOf(item: Input): Statistics {
  const counts = item.get('stats').ifGiven() ?? item;
  const age = counts.get('duration').ifGiven() ?? counts;
  const seconds = age.get('duration_sec').asInteger();
  const nanoseconds = age.get('duration_nsec').asInteger() ?? 0n;
  return {
    packets: counts.get('packet_count').asInteger(),
    bytes: counts.get('byte_count').asInteger(),
    duration: seconds === undefined ? undefined : Number(seconds) + Number(nanoseconds) / 1e9,
  };
}

const flowIn: Reader = (item, source) => {
  item.only(FLOW_KEYS, [...REMARKS, 'stats', 'reason']);
  if (!item.has('actions') && !item.has('instructions')) {
    if (item.has('stats')) item.fail('on OpenFlow 1.5 this reply has no instructions; give that of /stats/flowdesc');
    item.fail('"actions" is missing; to discard packets, write "actions": []');
  }
  if (!item.has('priority')) source.guess('a flow without a priority has 0, as in ofctl_rest after OpenFlow 1.0');
  noteRounding(item, source);
  const version = item.has('instructions') ? OF['1.4'] : item.has('length') ? OF['1.3'] : undefined;
  const rule = readFlow(version ? item : withoutWildcards(item, source), targetOf(source, version));
  return { kind: 'flow', rule, ...statisticsOf(item) };
};

/** Weft's export has each flow whole in `text`; the other members repeat parts of it for people. */
const exportedIn: Reader = (item, { scope }) => {
  const text = item.get('text');
  const { rule } = text.checking(() => readDumpedFlow(spanOf(text.text()), scope));
  const { value: seconds } = item.get('seconds');
  const duration = typeof seconds === 'number' || typeof seconds === 'bigint' ? Number(seconds) : undefined;
  const [packets, bytes] = [item.get('packets').asInteger(), item.get('bytes').asInteger()];
  return { kind: 'flow', rule, packets, bytes, duration };
};

function readSelection(input: Input, target: Target): Group['selection'] {
  const fields = input.only(['method', 'parameter', 'fields']).get('fields');
  return {
    method: input.get('method').text(),
    parameter: input.get('parameter').integer(64),
    fields: fields.keys().map((name) => {
      const field = fieldCalled(name, fields, target);
      return { field, value: fields.get(name).integer(field.bytes * 8) };
    }),
  };
}

const groupIn: Reader = (item, source) => {
  item.only([...GROUP_KEYS, 'selection', 'properties'], [...REMARKS, 'bucket_array_len']);
  item.get('properties').list()[0]?.fail('Weft cannot read this property; give the output of ovs-ofctl dump-groups');
  const target = targetOf(source, OF['1.3']);
  const group = readGroup(item.get('group_id').or(0n).number(32, GROUPS), item, target);
  const selection = item.get('selection');
  if (!selection.given) return { kind: 'group', rule: group };
  const rule = { ...group, selection: readSelection(selection, target) };
  selection.checking(() => checkGroup(rule));
  return { kind: 'group', rule };
};

/** The checks of a meter are made as its text is read. */
const meterIn: Reader = (item, { scope }) => {
  const meter = readMeter(item.only(METER_KEYS, REMARKS).get('meter_id').number(32, METERS), item);
  return { kind: 'meter', rule: item.checking(() => readMeterText(spanOf(formatMeter(meter)), scope)) };
};

/** `undefined` if the value is no rule. */
export function readerFor(item: Input): Reader | undefined {
  if (item.has('text') && item.has('key')) return exportedIn;
  if (item.has('buckets')) return groupIn;
  if (item.has('bands')) return meterIn;
  // What a group or a table can do is listed under these keys too.
  const listsFeatures = item.has('max_groups') || item.has('max_entries');
  return !listsFeatures && ['match', 'actions', 'instructions'].some((key) => item.has(key)) ? flowIn : undefined;
}
