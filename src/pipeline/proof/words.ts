/** The value of a field in each packet of a set: a number, or for each bit the packets in which that is 1. */
import { ALL, NONE, type PacketSet, type Sets } from './sets.ts';

/** Some of its bits differ from packet to packet. */
export interface OpenWord {
  /** The lowest first. Those beyond the end are 0. */
  readonly bits: readonly PacketSet[];
  /** The bits that differ, and the value of the others. */
  readonly open: bigint;
  readonly value: bigint;
  /** What `whereIs` has found, by mask and value. */
  found?: Map<bigint, Map<bigint, PacketSet>>;
}

export type Word = bigint | OpenWord;

export const openBitsOf = (word: Word): bigint => (typeof word === 'bigint' ? 0n : word.open);
export const fixedValueOf = (word: Word): bigint => (typeof word === 'bigint' ? word : word.value);

/** Bits are moved between arrays and numbers this many at a time. */
const CHUNK = 24;

export function wordOf(bits: readonly PacketSet[]): Word {
  let [open, value] = [0n, 0n];
  for (let start = 0; start < bits.length; start += CHUNK) {
    let [someOpen, someSet] = [0, 0];
    for (let at = 0; at < CHUNK && start + at < bits.length; at++) {
      const bit = bits[start + at] ?? NONE;
      if (bit === ALL) someSet |= 1 << at;
      else if (bit !== NONE) someOpen |= 1 << at;
    }
    if (someOpen) open |= BigInt(someOpen) << BigInt(start);
    if (someSet) value |= BigInt(someSet) << BigInt(start);
  }
  return open ? { bits, open, value } : value;
}

/** Just `width` of them, from `offset` on. */
export function bitsOf(word: Word, width: number, offset = 0): PacketSet[] {
  const bits: PacketSet[] = [];
  for (let [at, chunk] = [0, 0]; at < width; at++) {
    if (typeof word !== 'bigint') bits.push(word.bits[offset + at] ?? NONE);
    else {
      if (at % CHUNK === 0) chunk = Number(BigInt.asUintN(CHUNK, word >> BigInt(offset + at)));
      bits.push((chunk >> (at % CHUNK)) & 1 ? ALL : NONE);
    }
  }
  return bits;
}

/** `word`, with the bits of `mask` taken from `other`. */
export function overlaid(word: Word, other: Word, mask: bigint, width: number): Word {
  if (!(openBitsOf(word) & ~mask) && !(openBitsOf(other) & mask))
    return (fixedValueOf(word) & ~mask) | (fixedValueOf(other) & mask);
  const [theirs, taken] = [bitsOf(other, width), bitsOf(mask, width)];
  return wordOf(bitsOf(word, width).map((bit, at) => (taken[at] ? (theirs[at] ?? NONE) : bit)));
}

/** `width` bits from `from` on, moved to begin at `to`. */
export function shifted(word: Word, from: number, width: number, to = 0): Word {
  if (typeof word === 'bigint') return BigInt.asUintN(width, word >> BigInt(from)) << BigInt(to);
  return wordOf([...bitsOf(0n, to), ...bitsOf(word, width, from)]);
}

export function sameWord(a: Word | undefined, b: Word | undefined): boolean {
  if (a === b || typeof a !== 'object' || typeof b !== 'object') return a === b;
  return a.open === b.open && a.value === b.value && a.bits.every((bit, at) => bit === (b.bits[at] ?? NONE));
}

/** The packets in which the bits of `mask` are those of `value`. */
export function whereIs(sets: Sets, word: Word, value: bigint, mask = -1n): PacketSet {
  if (typeof word === 'bigint') return word === value || !((word ^ value) & mask) ? ALL : NONE;
  const { open } = word;
  if ((word.value ^ value) & mask & ~open) return NONE;
  if (!(open & mask)) return ALL;
  word.found ??= new Map();
  const byValue = word.found.get(mask) ?? new Map<bigint, PacketSet>();
  const known = byValue.get(value);
  if (known !== undefined) return known;
  const [asked, wanted] = [bitsOf(open & mask, word.bits.length), bitsOf(value, word.bits.length)];
  const set = word.bits.reduce(
    (some, bit, at) => (asked[at] ? (wanted[at] ? sets.and(some, bit) : sets.without(some, bit)) : some),
    ALL,
  );
  word.found.set(mask, byValue.set(value, set));
  return set;
}

export function whereEqual(sets: Sets, a: Word, b: Word, width: number): PacketSet {
  if (sameWord(a, b)) return ALL;
  const theirs = bitsOf(b, width);
  const agreeing = bitsOf(a, width).map((bit, at) => sets.choose(theirs[at] ?? NONE, bit, sets.not(bit)));
  return sets.allOf(...agreeing);
}

export function whereAbove(sets: Sets, word: Word, value: bigint): PacketSet {
  if (value < 0n || typeof word === 'bigint') return fixedValueOf(word) > value ? ALL : NONE;
  if (value >> BigInt(word.bits.length)) return NONE;
  const limit = bitsOf(value, word.bits.length);
  return word.bits.reduce((above, bit, at) => (limit[at] ? sets.and(bit, above) : sets.or(bit, above)), NONE);
}

export function whereBetween(sets: Sets, word: Word, first: number | bigint, last: number | bigint): PacketSet {
  return sets.without(whereAbove(sets, word, BigInt(first) - 1n), whereAbove(sets, word, BigInt(last)));
}

export function lessOne(sets: Sets, word: Word): Word {
  if (typeof word === 'bigint') return word - 1n;
  let borrow = ALL;
  return wordOf(
    word.bits.map((bit) => {
      const result = sets.choose(borrow, sets.not(bit), bit);
      borrow = sets.without(borrow, bit);
      return result;
    }),
  );
}

/** `inside` for the packets of `condition`, and `outside` for the rest. */
export function eitherWord(sets: Sets, condition: PacketSet, inside: Word, outside: Word, width: number): Word {
  if (sameWord(inside, outside)) return inside;
  const others = bitsOf(outside, width);
  return wordOf(bitsOf(inside, width).map((bit, at) => sets.choose(condition, bit, others[at] ?? NONE)));
}

/** Its value in the packet in which just these variables are 1. */
export function valueIn(sets: Sets, word: Word, ones: ReadonlySet<number>): bigint {
  if (typeof word === 'bigint') return word;
  return fixedValueOf(wordOf(word.bits.map((bit) => (sets.has(bit, ones) ? ALL : NONE))));
}
