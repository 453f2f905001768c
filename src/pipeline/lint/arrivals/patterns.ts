/** Sets of packets as one mask and one value over all fields. Unlike a cube's, their bits can be shifted, as `move` does. */
import { ALL_FIELDS, FIELDS, type Field, ones } from '../../../openflow/fields.ts';
import { maskOf } from '../../../openflow/match.ts';
import type { Match } from '../../../openflow/model.ts';
import { VIEWS } from '../../views.ts';

/** `value` has no bit outside `mask`. */
export interface Pattern {
  readonly mask: bigint;
  readonly value: bigint;
}

export const ANY: Pattern = { mask: 0n, value: 0n };

/** The switch changes these by itself, so nothing is concluded from them. */
const UNFOLLOWED = ['packet_type', 'actset_output', 'dp_hash', 'recirc_id', 'conj_id', 'skb_priority'];

const isRegister = ({ name }: Field): boolean => /^reg\d+$/.test(name);
const widthOf = ({ fullMask }: Field): bigint => BigInt(fullMask.toString(2).length);

/** Registers lie in falling order, so that each wide one is a run of bits. Narrow fields lie low, to keep numbers short. */
const FOLLOWED = [
  ...ALL_FIELDS.filter(isRegister).reverse(),
  ...ALL_FIELDS.filter(
    (field) => !(isRegister(field) || field.variable || VIEWS.has(field) || UNFOLLOWED.includes(field.name)),
  ).sort((a, b) => a.bits - b.bits),
];

const POSITIONS = new Map<Field, bigint>();

/** The first position that no field has. */
export const WIDTH = FOLLOWED.reduce((position, field) => {
  POSITIONS.set(field, position);
  return position + widthOf(field);
}, 0n);

/** Where a field's lowest bit lies. Of the views of other fields, only wide registers have a position. */
export function positionOf(field: Field): bigint | undefined {
  const lowest = VIEWS.get(field)?.at(-1)?.field;
  return POSITIONS.get(lowest && isRegister(lowest) ? lowest : field);
}

export function bitsWhere(test: (field: Field) => boolean): bigint {
  return FOLLOWED.filter(test).reduce((bits, field) => bits | (field.fullMask << (POSITIONS.get(field) ?? 0n)), 0n);
}

export const METADATA = bitsWhere((field) => field === FIELDS.metadata);
/** What only rules write. */
export const REGISTERS = bitsWhere(isRegister) | METADATA;
export const CONNECTION = bitsWhere(({ name }) => name.startsWith('ct_'));

export function runOf(position: bigint, bits: number): bigint {
  return ones(bits) << position;
}

export function isFollowed(field: Field): boolean {
  return POSITIONS.has(field);
}

/** It leaves out the fields that are not followed, so it may hold more packets than the match. */
export function patternOf(match: Match): Pattern {
  let [mask, value] = [0n, 0n];
  for (const term of match) {
    const position = POSITIONS.get(term.field);
    if (position === undefined) continue;
    mask |= maskOf(term) << position;
    value |= term.value << position;
  }
  return { mask, value };
}

export function only({ mask, value }: Pattern, bits: bigint): Pattern {
  return { mask: mask & bits, value: value & bits };
}

export function meet(a: Pattern, b: Pattern): boolean {
  return (a.value & b.mask) === (b.value & a.mask);
}

/** The packets of both, if there are any. */
export function both(a: Pattern, b: Pattern): Pattern | undefined {
  return meet(a, b) ? { mask: a.mask | b.mask, value: a.value | b.value } : undefined;
}

export function includes(wide: Pattern, narrow: Pattern): boolean {
  return (wide.mask & narrow.mask) === wide.mask && (narrow.value & wide.mask) === wide.value;
}

/** The smallest pattern that includes both. */
export function around(a: Pattern, b: Pattern): Pattern {
  return only(a, b.mask & ~(a.value ^ b.value));
}

export function keyOf({ mask, value }: Pattern): string {
  return `${mask.toString(32)} ${value.toString(32)}`;
}
