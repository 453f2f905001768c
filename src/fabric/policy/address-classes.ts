/**
 * Keeps the rules of services from growing with sources times destinations. One table notes in the metadata which
 * large sets hold a packet's source, another does so for its destination, and a verdict then names a set by its bits.
 */
import type { Prefix } from '../../config/prefix.ts';
import type { Crossing, ServiceRule } from '../../config/services/permits.ts';
import { fewestPrefixes, type Span, spanOf } from '../../config/services/spans.ts';
import { CLASS_BITS } from '../layout.ts';
import { type Addresses, type ClassBits, countOfMatch, SIDES, type Side } from './flow-list.ts';

export interface AddressClasses {
  /** On each side no two prefixes overlap. An address that is in none has no bits. */
  readonly prefixes: Readonly<Record<Side, readonly (readonly [prefix: Prefix, bits: number])[]>>;
  /** What stands for a set in a verdict: its bits if it has any, else its prefixes. */
  of(side: Side, set: readonly Prefix[]): Addresses;
}

/** The rules that a set's bits must save: the first set's pay for a longer pipeline. */
const WORTH = { first: 512, further: 32 } as const;
/** Only those that save most are tried. */
const MOST_SETS = 1024;

/** A set on one side, with the crossings that have it there. */
interface Candidate {
  readonly side: Side;
  readonly set: readonly Prefix[];
  readonly uses: { readonly across: Candidate; readonly protocols: number }[];
  /** Its number among the sets of its field, from 1. */
  place?: { readonly field: Field; readonly code: number };
}

/** Sets with no address in common share bits, as a number. */
interface Field {
  readonly side: Side;
  /** For each stretch of its side, the code of the set that holds it. */
  readonly codes: Uint16Array;
  sets: number;
}

const known = new WeakMap<readonly ServiceRule[], AddressClasses | undefined>();

/** None if no set is worth it. Services that have ended count too, so that no bits move at midnight. */
export function addressClassesOf(rules: readonly ServiceRule[]): AddressClasses | undefined {
  if (!known.has(rules)) known.set(rules, classify(rules.flatMap(({ crossings }) => crossings)));
  return known.get(rules);
}

function classify(crossings: readonly Crossing[]): AddressClasses | undefined {
  const candidates = { src: new Map<readonly Prefix[], Candidate>(), dst: new Map<readonly Prefix[], Candidate>() };
  const candidateOf = (side: Side, set: readonly Prefix[]): Candidate => {
    const candidate = candidates[side].get(set) ?? { side, set, uses: [] };
    return candidates[side].set(set, candidate) && candidate;
  };
  for (const crossing of crossings) {
    const [src, dst] = [candidateOf('src', crossing.src), candidateOf('dst', crossing.dst)];
    const protocols = crossing.protocols.reduce((sum, protocol) => sum + countOfMatch(protocol, false), 0);
    src.uses.push({ across: dst, protocols });
    dst.uses.push({ across: src, protocols });
  }
  const ranked = [...candidates.src.values(), ...candidates.dst.values()]
    .map((candidate) => ({ candidate, saving: savingOf(candidate) }))
    .filter(({ saving }) => saving >= WORTH.further)
    .sort((a, b) => b.saving - a.saving)
    .slice(0, MOST_SETS);
  const most = ranked[0]?.saving ?? 0;
  if (most < WORTH.first) return undefined;

  const tried = new Set(ranked.map(({ candidate }) => candidate));
  const on = (side: Side): Stretches => new Stretches([...tried].flatMap((one) => (one.side === side ? one.set : [])));
  const stretches = { src: on('src'), dst: on('dst') };
  const fields: Field[] = [];
  // Once one end of a crossing has bits the other saves far less, and must wait behind the sets of other crossings.
  for (let least = 2 ** Math.floor(Math.log2(most)); least >= WORTH.further; least /= 2) {
    for (const candidate of tried) {
      if (savingOf(candidate) < least) continue;
      tried.delete(candidate);
      place(candidate, stretches[candidate.side], fields);
    }
  }

  const offsetOf = (field: Field): number => widthOf(fields.slice(0, fields.indexOf(field)));
  const prefixesOn = (side: Side): [Prefix, number][] => {
    const own = fields.filter((field) => field.side === side).map((field) => [field.codes, offsetOf(field)] as const);
    return stretches[side].prefixes((at) =>
      own.reduce((bits, [codes, offset]) => bits | ((codes[at] ?? 0) << offset), 0),
    );
  };
  const bitsOf = ({ field, code }: NonNullable<Candidate['place']>): ClassBits => ({
    value: code << offsetOf(field),
    mask: (2 ** widthOf([field]) - 1) << offsetOf(field),
  });
  return {
    prefixes: { src: prefixesOn(SIDES[0]), dst: prefixesOn(SIDES[1]) },
    of(side, set) {
      const found = candidates[side].get(set)?.place;
      return found ? [bitsOf(found)] : set;
    },
  };
}

function savingOf({ set, uses }: Candidate): number {
  const each = uses.reduce((sum, { across, protocols }) => sum + (across.place ? 1 : across.set.length) * protocols, 0);
  return (set.length - 1) * each - set.length;
}

function widthOf(fields: readonly Field[]): number {
  return fields.reduce((sum, { sets }) => sum + 32 - Math.clz32(sets), 0);
}

/** A set for which the bits have run out stays as it is. */
function place(candidate: Candidate, stretches: Stretches, fields: Field[]): void {
  const { side, set } = candidate;
  const runs = set.map((prefix) => stretches.within(prefix));
  const hasSpareBit = widthOf(fields) < CLASS_BITS;
  const fits = ({ side: its, sets, codes }: Field): boolean =>
    its === side &&
    (hasSpareBit || (sets & (sets + 1)) !== 0) &&
    runs.every(([from, to]) => !codes.subarray(from, to).some(Boolean));
  let field = fields.find(fits);
  if (!field && !hasSpareBit) return;
  if (!field) {
    field = { side, codes: new Uint16Array(stretches.count), sets: 0 };
    fields.push(field);
  }
  candidate.place = { field, code: ++field.sets };
  for (const [from, to] of runs) field.codes.fill(field.sets, from, to);
}

/** The IPv4 addresses, cut wherever one of some prefixes begins or ends. */
class Stretches {
  private readonly starts: readonly bigint[];
  private readonly numbers: ReadonlyMap<bigint, number>;

  constructor(prefixes: readonly Prefix[]) {
    const cuts = new Set(prefixes.flatMap((prefix) => [prefix.address, spanOf(prefix).last + 1n]));
    this.starts = [...cuts].sort((a, b) => (a < b ? -1 : 1));
    this.numbers = new Map(this.starts.map((start, at) => [start, at]));
  }

  get count(): number {
    return this.starts.length;
  }

  /** The first stretch of a prefix, and the one after its last. */
  within(prefix: Prefix): [from: number, to: number] {
    return [this.numbers.get(prefix.address) ?? 0, this.numbers.get(spanOf(prefix).last + 1n) ?? 0];
  }

  prefixes(bitsAt: (stretch: number) => number): [Prefix, number][] {
    const byBits = new Map<number, Span[]>();
    for (const [at, first] of this.starts.entries()) {
      const bits = bitsAt(at);
      const span: Span = { version: 4, first, last: (this.starts[at + 1] ?? 0n) - 1n };
      if (bits && !byBits.get(bits)?.push(span)) byBits.set(bits, [span]);
    }
    return [...byBits].flatMap(([bits, spans]) =>
      fewestPrefixes(spans).map((prefix): [Prefix, number] => [prefix, bits]),
    );
  }
}
