/** Matches and rewrites as two numbers each, in which all fields lie side by side. */
import { FIELDS, type FieldName } from '../../openflow/fields.ts';
import type { Fields } from '../rules/vocabulary.ts';

export interface Pattern {
  readonly value: bigint;
  readonly mask: bigint;
}

export const ANY: Pattern = { value: 0n, mask: 0n };

/** Gives each field its place when it is first met. Only patterns of one layout can be compared. */
export class Layout {
  private readonly shifts = new Map<string, bigint>();
  private width = 0n;

  patternOf(fields: Fields): Pattern {
    let pattern = ANY;
    for (const [name, given] of Object.entries(fields)) {
      if (given === undefined) continue;
      const { fullMask, bytes } = FIELDS[name as FieldName];
      const shift = this.shifts.get(name) ?? this.width;
      if (!this.shifts.has(name)) this.width += BigInt(8 * bytes);
      this.shifts.set(name, shift);
      const [value, bits] = typeof given === 'object' ? given : [given, fullMask];
      const mask = BigInt(bits) & fullMask;
      pattern = overlaid(pattern, { value: (BigInt(value) & mask) << shift, mask: mask << shift });
    }
    return pattern;
  }
}

export function meet(a: Pattern, b: Pattern): boolean {
  return ((a.value ^ b.value) & a.mask & b.mask) === 0n;
}

/** Of two that meet, what both match. Of two rewrites, one after the other. */
export function overlaid(under: Pattern, over: Pattern): Pattern {
  return { value: (under.value & ~over.mask) | over.value, mask: under.mask | over.mask };
}

/** What a packet must have been like to match once it is rewritten. None if it cannot match. */
export function beforeRewrite(match: Pattern, rewrite: Pattern): Pattern | undefined {
  return meet(match, rewrite) ? { value: match.value & ~rewrite.mask, mask: match.mask & ~rewrite.mask } : undefined;
}

/** Whether some packet matches `within` and none of `except`. It says no once `spend` does. */
export function hasPacket(within: Pattern, except: readonly Pattern[], spend: (steps: number) => boolean): boolean {
  const rivals = except.filter((one) => meet(one, within));
  const [first] = rivals;
  if (!first) return true;
  if (!spend(except.length) || rivals.some(({ mask }) => (mask & ~within.mask) === 0n)) return false;
  const open = first.mask & ~within.mask;
  const mask = open & -open;
  return [~first.value & mask, first.value & mask].some((value) =>
    hasPacket(overlaid(within, { value, mask }), rivals, spend),
  );
}
