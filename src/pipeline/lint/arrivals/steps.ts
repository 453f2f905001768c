/** Actions, reduced to what they do to the fields that later tables match. What is not sure is taken for unknown. */
import { writtenField } from '../../../openflow/check-actions.ts';
import { isRewrite, REWRITTEN_FIELDS } from '../../../openflow/check-arguments.ts';
import { FIELDS, type Field } from '../../../openflow/fields.ts';
import { matchOf, VLAN_PRESENT } from '../../../openflow/match.ts';
import { type Action, PORT, type Subfield } from '../../../openflow/model.ts';
import { groupKey } from '../../../openflow/rule.ts';
import { CT } from '../../ct-state.ts';
import { VIEWS } from '../../views.ts';
import type { Place } from '../places.ts';
import { ANY, bitsWhere, CONNECTION, type Pattern, patternOf, positionOf, runOf, WIDTH } from './patterns.ts';

export type Step = Readonly<
  /** The `changed` bits lose their values, and those of `known` among them get its. */
  | { type: 'write'; changed: bigint; known: Pattern }
  | { type: 'copy'; from: bigint; to: bigint; changed: bigint }
  /** What is written there stays written afterwards. */
  | { type: 'enter'; place: Place }
  /** Runs on a copy of the packet. */
  | { type: 'apart'; steps: readonly Step[] }
  /** An expired TTL ends this list of actions, though not the lists that led to it. */
  | { type: 'may_end' }
>;

/** What depends on the other rules of the switch. */
export interface Setting {
  /** Where a `resubmit` without a table goes. */
  readonly table: number;
  /** Every list of actions pops just what it has pushed. */
  readonly isStackBalanced: boolean;
  /** Some `ct` has `nat`, whose work may show only after a later `ct`. */
  readonly translates: boolean;
}

const EVERYTHING = -1n;

export const IN_PORT = bitsWhere((field) => field === FIELDS.in_port);
export const HEADERS = bitsWhere(({ prerequisite }) => prerequisite !== 'none');
const TAG = bitsWhere((field) => field === FIELDS.vlan_tci);
const ADDRESSES = bitsWhere(({ name }) => /^ip(v6)?_(src|dst)$/.test(name));
/** A fragment shows none of them, until `ct` has put it together. */
const TRANSPORT = bitsWhere(({ name }) => /^(tcp|udp|sctp|icmp|icmpv6|nd)_|^ip_frag$|^ipv6_exthdr$/.test(name));
const TTLS = bitsWhere(({ name }) => name.endsWith('_ttl'));

const forget = (changed: bigint): Step => ({ type: 'write', changed, known: ANY });
const apart = (...steps: Step[]): Step => ({ type: 'apart', steps });
const enter = (place: Place): Step => ({ type: 'enter', place });

const UNTRACK: Step = { type: 'write', changed: CONNECTION, known: { mask: CONNECTION, value: 0n } };
const TRACKED = patternOf(matchOf({ ct_state: [CT.trk, CT.trk] }));

export function mayEnd({ type }: Action): boolean {
  return type === 'dec_ttl' || type === 'dec_mpls_ttl' || type === 'dec_nsh_ttl';
}

/** Nothing, unless every packet has the field, and rules match just what was written to it. */
function sourceOf({ field, offset }: Subfield): bigint | undefined {
  return field.prerequisite === 'none' ? targetOf({ field, offset }) : undefined;
}

/** An address is written only to a packet that has it, but no other packet is matched on it either. */
function targetOf({ field, offset }: Pick<Subfield, 'field' | 'offset'>): bigint | undefined {
  const isPlain = field.prerequisite === 'none' || /^(eth|ip|ipv6)_(src|dst)$/.test(field.name);
  const position = isPlain && field !== FIELDS.in_port ? positionOf(field) : undefined;
  return position === undefined ? undefined : position + BigInt(offset);
}

/** All that a write to the field may change. */
function bitsOf(field: Field): bigint {
  const position = positionOf(field);
  if (position === undefined) return (VIEWS.get(field) ?? []).reduce((bits, part) => bits | bitsOf(part.field), 0n);
  const bits = field.fullMask << position;
  return bits & TRANSPORT ? TRANSPORT : bits;
}

function set(field: Field, value: bigint, mask = field.fullMask): Step {
  if (field === FIELDS.vlan_vid && mask === field.fullMask && value & VLAN_PRESENT)
    return { type: 'write', changed: TAG, known: patternOf(matchOf({ vlan_vid: value })) };
  const position = targetOf({ field, offset: 0 });
  if (position === undefined) return forget(bitsOf(field));
  const known = { mask: mask << position, value: (value & mask) << position };
  return { type: 'write', changed: known.mask, known };
}

/** From an unknown source, without `from`. */
function copy(from: bigint | undefined, target: Subfield): Step {
  const to = targetOf(target);
  if (to === undefined) return forget(bitsOf(target.field));
  const changed = runOf(to, target.bits);
  return from === undefined ? forget(changed) : { type: 'copy', from, to, changed };
}

function stepsOfOne(action: Action, setting: Setting): Step[] {
  if (mayEnd(action)) return [{ type: 'may_end' }, forget(TTLS)];
  if (action.type === 'mod_vlan_vid') return [set(FIELDS.vlan_vid, action.value | VLAN_PRESENT)];
  if (action.type === 'set_vlan_vid') return [forget(TAG)];
  if (isRewrite(action)) return [set(REWRITTEN_FIELDS[action.type], action.value)];
  switch (action.type) {
    case 'set_field':
      return [set(action.field, action.value, action.mask)];
    case 'write_metadata':
      return [set(FIELDS.metadata, action.value, action.mask)];
    case 'load': {
      const offset = BigInt(action.to.offset);
      return [set(action.to.field, action.value << offset, runOf(offset, action.to.bits))];
    }
    case 'move':
      return [copy(sourceOf(action.from), action.to)];
    case 'goto_table':
    case 'resubmit':
      return [enter(action.table ?? setting.table)];
    case 'output':
      return action.port === PORT.TABLE ? [enter(0)] : [];
    case 'group':
      return [apart(enter(groupKey(action.group)))];
    case 'clone':
      return [{ type: 'apart', steps: stepsOf(action.actions, setting) }];
    case 'write_actions':
      // They run last, after tables that are not known here.
      return action.actions.map((inner) => apart(forget(EVERYTHING), ...stepsOfOne(inner, setting)));
    case 'controller':
      return action.pause ? [forget(EVERYTHING)] : [];
    case 'ct': {
      const translated = setting.translates ? ADDRESSES | TRANSPORT : 0n;
      const track: Step = { type: 'write', changed: CONNECTION | TRANSPORT | translated, known: TRACKED };
      return [...(action.table === undefined ? [] : [apart(track, enter(action.table))]), UNTRACK, forget(translated)];
    }
    case 'ct_clear':
      return [UNTRACK];
    case 'push_vlan':
    case 'pop_vlan':
      return [forget(TAG)];
    case 'copy_ttl_in':
    case 'copy_ttl_out':
    case 'push_mpls':
    case 'pop_mpls':
    case 'push_pbb':
    case 'pop_pbb':
    case 'encap':
    case 'decap':
      return [forget(HEADERS)];
    default: {
      const field = writtenField(action);
      if ('to' in action && action.to) return [copy(undefined, action.to)];
      return field ? [forget(bitsOf(field))] : [];
    }
  }
}

/** What a list has pushed lies above the fields, until the same list pops it. */
export function stepsOf(actions: readonly Action[], setting: Setting): Step[] {
  const pushed: Subfield[] = [];
  const top = (): bigint => pushed.reduce((position, { bits }) => position + BigInt(bits), WIDTH);
  return actions.flatMap((action): Step[] => {
    if (action.type === 'push') {
      const [from, to] = [sourceOf(action.subfield), top()];
      const changed = runOf(to, action.subfield.bits);
      pushed.push(action.subfield);
      return [from === undefined ? forget(changed) : { type: 'copy', from, to, changed }];
    }
    if (action.type !== 'pop') return stepsOfOne(action, setting);
    const isKnown = pushed.pop()?.bits === action.subfield.bits && setting.isStackBalanced;
    return [copy(isKnown ? top() : undefined, action.subfield)];
  });
}

/** Of the flows that it adds. They can load fields, and lead to no table. */
export function stepsOfLearned({ specs }: Extract<Action, { type: 'learn' }>, setting: Setting): Step[] {
  return specs.flatMap((spec) => {
    if (spec.kind !== 'load') return [];
    const { from: value, to } = spec;
    return typeof value === 'bigint' ? stepsOfOne({ type: 'load', value, to }, setting) : [copy(undefined, to)];
  });
}
