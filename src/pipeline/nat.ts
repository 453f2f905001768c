/**
 * What `nat` makes of a packet. A connection keeps the translation that its first packet got, and replies get the
 * reverse, whatever the action says by then. See "ct" in ovs-actions(7).
 */
import { FIELDS, type Field, type FieldName, ones } from '../openflow/fields.ts';
import { maskOf } from '../openflow/match.ts';
import type { Action, Term } from '../openflow/model.ts';
import { formatAction, formatFieldValue } from '../openflow/text/index.ts';
import { IP_PROTOCOL } from '../packet/numbers.ts';
import { CT, type CtState, formatCtState } from './ct-state.ts';
import type { Packet } from './packet.ts';
import type { Rule } from './trace.ts';

export type NatAction = Extract<Action, { type: 'nat' }>;
type Side = 'src' | 'dst';

/** The values that `nat` may give a field. The trace goes on with `value`. */
export interface Range extends Term {
  readonly min: bigint;
  readonly max: bigint;
}

export interface Translation {
  /** Nothing if the state has to tell them. */
  readonly terms?: readonly Term[];
  /** `snat` and `dnat`, for the sides that change. */
  readonly flags?: bigint;
  /** Where the switch picks one of several values. */
  readonly ranges?: readonly Range[];
  /** What was assumed, as sentences without their full stop. */
  readonly doubts?: readonly string[];
  /** A state that would tell what is missing or assumed, with capitals for the values. */
  readonly example?: string;
}

export const TRANSLATED = CT.snat | CT.dnat;
const FLAG_OF = { src: CT.snat, dst: CT.dnat } as const;
const OTHER = { src: 'dst', dst: 'src' } as const;
const SIDES = ['src', 'dst'] as const;
const PORTS_OF: Readonly<Record<number, Record<Side, FieldName>>> = {
  [IP_PROTOCOL.tcp]: { src: 'tcp_src', dst: 'tcp_dst' },
  [IP_PROTOCOL.udp]: { src: 'udp_src', dst: 'udp_dst' },
  [IP_PROTOCOL.sctp]: { src: 'sctp_src', dst: 'sctp_dst' },
};

export const addressField = (packet: Packet, side: Side): Field =>
  FIELDS[`${packet.layout.ip?.version === 6 ? 'ipv6' : 'ip'}_${side}`];

/** A packet without ports has TCP's, which read as zero and cannot be written. */
export const portField = (packet: Packet, side: Side): Field =>
  FIELDS[PORTS_OF[packet.layout.ip?.protocol ?? 0]?.[side] ?? `tcp_${side}`];

const sideOf = ({ name }: Field): Side => (name.endsWith('src') ? 'src' : 'dst');

const flagsOf = (fields: readonly Field[]): bigint => fields.reduce((all, field) => all | FLAG_OF[sideOf(field)], 0n);

/** A source of all zeros asks only for a new port after a collision. */
export function hasTarget({ range }: NatAction): boolean {
  return Boolean(range?.addressMin || range?.portMin);
}

export function translationOf(packet: Packet, nat: NatAction | undefined, state: CtState): Translation {
  const told = state.translated.map(({ field, value }) => ({
    field: field.prerequisite === 'tcp' ? portField(packet, sideOf(field)) : field,
    value,
  }));
  if (!nat || state.flags & CT.inv) return { terms: told };
  const flags = (state.flags & TRANSLATED) | flagsOf(told.map(({ field }) => field));
  const [isNew, isReply] = [CT.new, CT.rpl].map((flag) => (state.flags & flag) !== 0n);
  const side = hasTarget(nat) ? nat.direction : undefined;
  const isOwn = side && !isReply && (flags === 0n || (flags & FLAG_OF[side]) !== 0n);
  if (isOwn) return forward(packet, nat, side, told, { ...state, flags: state.flags | flags });
  if (told.length > 0) return { terms: told, flags };
  const own = side && isReply ? rangesOf(packet, nat, side) : [];
  const undone = own.map(({ field }) => opposite(packet, field));
  const isUndone =
    own.length > 0 &&
    own.every(({ field, min, max }) => {
      const value = packet.read(opposite(packet, field));
      return value >= min && value <= max;
    });
  if (isUndone) return { example: stateWith({ ...state, flags: state.flags | flagsOf(undone) }, undone) };
  if (flags) return { example: exampleOf(packet, state, flags) };
  if (isNew) return { terms: [] };

  const example = exampleOf(packet, state, FLAG_OF[side ? OTHER[side] : isReply ? 'src' : 'dst']);

  const doubt = `the connection is taken as one that nat has not translated; if it has, give a state such as ${example}`;
  return { terms: [], doubts: [doubt], example };
}

/** In the direction of the packet that opened the connection. */
function forward(packet: Packet, nat: NatAction, side: Side, told: readonly Term[], state: CtState): Translation {
  const tells = (wanted: Side): boolean => told.some(({ field }) => sideOf(field) === wanted);
  const flags = (state.flags & TRANSLATED) | FLAG_OF[side];
  const isForeign = nat.range?.addressMin && nat.range.family !== packet.layout.ip?.version;
  if (isForeign || (flags & FLAG_OF[OTHER[side]] && !tells(OTHER[side])))
    return told.length > 0 ? { terms: told, flags } : { example: exampleOf(packet, state, flags) };
  const own = rangesOf(packet, nat, side).filter(({ field }) => !told.some((term) => term.field === field));
  const ranges = own.filter(({ min, max }) => min < max);
  const isAssumed = !(state.flags & (CT.new | FLAG_OF[side]));
  const doubts = [
    ...(isAssumed ? [`the connection is taken to have begun through ${formatAction(nat)}`] : []),
    ...ranges.map(({ field, min, max, value }) => {
      const [from, to, shown] = [min, max, value].map((one) => formatFieldValue(field, one));
      return `the switch picks ${keyOf(field)} from ${from} to ${to}, and the trace shows ${shown}`;
    }),
  ];
  const open = ranges.map(({ field }) => field);
  const example = open.length > 0 ? stateWith({ ...state, flags: state.flags | flags }, open) : undefined;
  return { terms: [...own, ...told], flags, ranges, doubts, example };
}

/** `ofproto/trace` too shows the lowest value of a range. */
function rangesOf(packet: Packet, { range, ports }: NatAction, side: Side): Range[] {
  const { addressMin, addressMax, portMin, portMax } = range ?? {};
  const between = (field: Field, min: bigint, max = min, value = min): Range[] => [{ field, min, max, value }];
  const address = addressMin ? between(addressField(packet, side), addressMin, addressMax) : [];
  const port = portField(packet, side);
  if (!PORTS_OF[packet.layout.ip?.protocol ?? 0]) return address;
  if (portMin) return [...address, ...between(port, BigInt(portMin), BigInt(portMax ?? portMin))];
  const isRandom = side === 'src' && ports === 'random';
  return isRandom ? [...address, ...between(port, 0n, port.fullMask, packet.read(port))] : address;
}

/** Where a reply has the value of this field. */
function opposite(packet: Packet, field: Field): Field {
  return (field.bits === 16 ? portField : addressField)(packet, OTHER[sideOf(field)]);
}

/** As a state spells it. */
function keyOf({ name }: Field): string {
  return name.replace(/^ip_/, 'nw_').replace(/^(tcp|udp|sctp)/, 'tp');
}

function stateWith(state: CtState, fields: readonly Field[]): string {
  const blanks = fields.map((field) => `${keyOf(field)}=${field.bits === 16 ? 'PORT' : 'ADDRESS'}`);
  return [formatCtState(state), ...blanks].join(',');
}

function exampleOf(packet: Packet, state: CtState, flags: bigint): string {
  const fields = SIDES.filter((side) => flags & FLAG_OF[side]).map((side) => addressField(packet, side));
  return stateWith({ ...state, flags: state.flags | flags }, fields);
}

/** The state that a later `ct` needs, after one without a table whose `nat` may have changed the frame. */
export function exampleAfter(packet: Packet, earlier: NatAction | undefined, state: CtState): string {
  const side = earlier?.direction ?? 'dst';
  return stateWith(state, [addressField(packet, state.flags & CT.rpl ? OTHER[side] : side)]);
}

/** Whether some values of the range meet the term and others may not. */
function divides(term: Term, { field, min, max }: Range): boolean {
  const [mask, varying] = [maskOf(term), ones((min ^ max).toString(2).length)];
  if (term.field !== field || !(mask & varying) || (min & mask & ~varying) !== (term.value & ~varying)) return false;
  const lowest = (min & ~varying) | (term.value & varying);
  return lowest <= max && (lowest | (varying & ~mask)) >= min;
}

export function reads(action: Action, field: Field): boolean {
  if (action.type === 'move' || action.type === 'output_field') return action.from.field === field;
  if (action.type === 'push') return action.subfield.field === field;
  return 'actions' in action && action.actions.some((inner) => reads(inner, field));
}

/** Whether what a table does with the packet depends on which values of the ranges the switch has picked. */
export function dependsOn(ranges: readonly Range[], packet: Packet, rules: Iterable<Rule>, matched?: Rule): boolean {
  const open = ranges.filter(({ field, value }) => packet.is(field, value));
  const isDivided = (term: Term): boolean => open.some((range) => divides(term, range));
  const isMet = (term: Term): boolean =>
    term.field === FIELDS.conj_id || (packet.read(term.field) & maskOf(term)) === term.value;
  if (open.some(({ field }) => matched?.flow.actions.some((action) => reads(action, field)))) return true;
  return Array.from(rules).some(
    ({ flow: { priority, match } }) =>
      priority >= (matched?.flow.priority ?? 0) &&
      match.some(isDivided) &&
      match.every((term) => isDivided(term) || isMet(term)),
  );
}
