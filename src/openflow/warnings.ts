/** Rules that a switch takes, and that probably do not do what their author wants. */
import { advance, writtenField } from './check-actions.ts';
import { isRewrite, REWRITTEN_FIELDS } from './check-arguments.ts';
import { FIELDS, type Field, type Prerequisite } from './fields.ts';
import { termOf, VLAN_PRESENT } from './match.ts';
import { type Action, type Bucket, type Flow, type Group, type Match, PORT } from './model.ts';
import { type Headers, headersOf, isHeaderField, unmet } from './prerequisites.ts';
import type { Rule } from './rule.ts';
import { formatAction } from './text/actions/format.ts';
import type { Names } from './text/names.ts';

type Type = Action['type'];

export interface Warning {
  readonly kind: 'match' | 'action';
  readonly message: string;
  /** The same for all rules with this mistake. */
  readonly cause: string;
}

const ofAction = (cause: string, message: string): Warning => ({ kind: 'action', cause, message });

const BAD_ACTION = /\bOFPBAC_/;

/** Open vSwitch takes no other for a tag: it matches 0x9100 like any ethertype. */
const TAG_ETHERTYPES = [0x8100n, 0x88a8n];

/** Actions that send the packet, or hand it to something that may. */
// biome-ignore format: a plain list
const PASSES_ON = new Set<Type>([
  'output', 'output_field', 'output_truncated', 'controller', 'enqueue', 'group', 'bundle', 'resubmit', 'goto_table',
  'clone', 'ct', 'learn', 'sample', 'write_actions', 'unknown_action', 'unknown_instruction',
]);

/** Actions that change the packet without naming a field, and the header that each acts on. */
const HEADER_CHANGES = new Map<Type, Prerequisite>([
  ['push_vlan', 'none'],
  ['pop_vlan', 'vlan'],
  ['push_mpls', 'none'],
  ['pop_mpls', 'mpls'],
  ['push_pbb', 'none'],
  ['pop_pbb', 'pbb'],
  ['encap', 'none'],
  ['decap', 'none'],
  ['dec_ttl', 'ip'],
  ['dec_mpls_ttl', 'mpls'],
  ['dec_nsh_ttl', 'nsh'],
]);

function fieldChangedBy(action: Action): Field | undefined {
  return isRewrite(action) ? REWRITTEN_FIELDS[action.type] : writtenField(action);
}

function changesPacket(action: Action): boolean {
  const field = fieldChangedBy(action);
  return field ? isHeaderField(field) : HEADER_CHANGES.has(action.type);
}

/** A switch never sends a packet back where it came from, unless it is told to by the name `in_port`. */
function outputsToArrival(actions: readonly Action[], arrival: number, names?: Names): Warning[] {
  const warnings: Warning[] = [];
  for (const action of actions) {
    const written = writtenField(action);
    if (written === FIELDS.in_port || written === FIELDS.in_port_nxm) break;
    if ('actions' in action) warnings.push(...outputsToArrival(action.actions, arrival, names));
    else if ('port' in action && action.type !== 'resubmit' && action.port === arrival) {
      const message = `${formatAction(action, names)} sends nothing, because the packet came in on that port; use in_port`;
      warnings.push(ofAction('an output names the arrival port', message));
    }
  }
  return warnings;
}

/** Whether other rules send the packet after a flow is done with it, through `resubmit` or the action set. */
export type SentLater = 'yes' | 'no' | 'perhaps';

function lostRewrites(actions: readonly Action[], sentLater: SentLater): Warning[] {
  const warnings: Warning[] = [];
  for (const action of actions) if (action.type === 'clone') warnings.push(...lostRewrites(action.actions, 'no'));
  if (sentLater === 'yes') return warnings;
  const proviso = sentLater === 'perhaps' ? ', unless an earlier table sends the packet afterwards' : '';
  for (const action of actions.slice(actions.findLastIndex(({ type }) => PASSES_ON.has(type)) + 1)) {
    if (!changesPacket(action)) continue;
    const message = `${formatAction(action)}: the rewrite reaches no port, as no output follows it${proviso}`;
    warnings.push(ofAction('no output follows a rewrite', message));
  }
  return warnings;
}

function missingHeader(action: Action, headers: Headers): string | undefined {
  if (action.type === 'fin_timeout') return unmet('tcp', headers);
  if (!isRewrite(action)) return unmet(HEADER_CHANGES.get(action.type) ?? 'none', headers);
  if (action.type.startsWith('set_vlan')) return unmet('vlan', headers);
  if (action.type.startsWith('mod_vlan')) return undefined;
  if (!action.type.startsWith('mod_tp')) return unmet(REWRITTEN_FIELDS[action.type].prerequisite, headers);
  return unmet('tcp', headers) && unmet('udp', headers) && unmet('sctp', headers) && 'tcp, udp or sctp';
}

function missingTagBit(action: Action): Warning[] {
  if (action.type !== 'set_field' || action.field !== FIELDS.vlan_vid || action.value & VLAN_PRESENT) return [];
  const message = `${formatAction(action)} lacks the tag bit; for VLAN ${action.value} write ${action.value | VLAN_PRESENT}`;
  return [ofAction('vlan_vid is set without the tag bit', message)];
}

/** What OpenFlow 1.0 lets pass and later versions refuse. */
function inconsistencies(actions: readonly Action[], headers: Headers): Warning[] {
  const warnings: Warning[] = [];
  for (const action of actions) {
    if (action.type === 'unknown_action') break;
    const missing = missingHeader(action, headers);
    if (missing) {
      const message = `${formatAction(action)} needs ${missing}; after OpenFlow 1.0 a switch refuses it`;
      warnings.push(ofAction(`${action.type} acts on a header that the match does not promise`, message));
    }
    warnings.push(...missingTagBit(action));
    if ('actions' in action) warnings.push(...inconsistencies(action.actions, { ...headers }));
    advance(headers, action);
  }
  return warnings;
}

export function needsOpenFlow10({ match, actions }: Pick<Flow, 'match' | 'actions'>): boolean {
  return inconsistencies(actions, headersOf(match)).length > 0;
}

/** A switch reads the ethertype after the tags, so it sees a tag's only in a packet with more tags than it reads. */
function tagEthertype(match: Match): Warning[] {
  const ethertype = termOf(match, FIELDS.eth_type)?.value ?? 0n;
  if (!TAG_ETHERTYPES.includes(ethertype)) return [];
  const message =
    `dl_type=0x${ethertype.toString(16)} never matches a packet with one VLAN tag, because dl_type is the ethertype ` +
    'after the tag; to match tagged packets write vlan_tci=0x1000/0x1000';
  return [{ kind: 'match', cause: "a match names a VLAN tag's ethertype", message }];
}

export function warningsOfFlow(
  { table, match, actions }: Pick<Flow, 'table' | 'match' | 'actions'>,
  sentLater: SentLater = table === 0 ? 'no' : 'perhaps',
  names?: Names,
): Warning[] {
  const arrival = Number(termOf(match, FIELDS.in_port)?.value ?? PORT.ANY);
  return [
    ...tagEthertype(match),
    ...(arrival < PORT.MAX || arrival === PORT.LOCAL ? outputsToArrival(actions, arrival, names) : []),
    ...lostRewrites(actions, sentLater),
    ...inconsistencies(actions, headersOf(match)),
  ];
}

function missingTagBits(actions: readonly Action[]): Warning[] {
  return actions.flatMap((action) => ('actions' in action ? missingTagBits(action.actions) : missingTagBit(action)));
}

function distinct(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}

/**
 * A bucket has no match, so nothing is known of the port or the headers that it will meet. Its actions are a set, in
 * which an output comes last wherever it is written.
 */
export function warningsOfGroup({ buckets }: Pick<Group, 'buckets'>): Warning[] {
  const inBucket = ({ actions }: Bucket): Warning[] => [
    ...lostRewrites(actions, actions.some(({ type }) => PASSES_ON.has(type)) ? 'yes' : 'no'),
    ...missingTagBits(actions),
  ];
  return distinct(buckets.flatMap(inBucket));
}

/** Of a rule by itself, with no regard to the others on its switch. */
export function ruleWarnings(rule: Rule): string[] {
  if (rule.list === 'meters') return [];
  return (rule.list === 'flows' ? warningsOfFlow(rule.flow) : warningsOfGroup(rule.group)).map(
    ({ message }) => message,
  );
}

/** A switch's reason for refusing a rule, and those of the rule's warnings that may be the cause. */
export function withHints(reason: string, rule: Rule): string {
  if (rule.list === 'meters' || !BAD_ACTION.test(reason)) return reason;
  const hints =
    rule.list === 'flows'
      ? inconsistencies(rule.flow.actions, headersOf(rule.flow.match))
      : missingTagBits(rule.group.buckets.flatMap(({ actions }) => actions));
  return [reason, ...distinct(hints).map(({ message }) => message)].join('; ');
}
