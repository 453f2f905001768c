/** What has become of each packet of a set, at one point of its way. It never changes. */
import { ALL_FIELDS, FIELDS, type Field, ones, type Prerequisite } from '../../openflow/fields.ts';
import { maskOf, termOf, VLAN_ID, VLAN_PRESENT, VLAN_PRIORITY, widenPort } from '../../openflow/match.ts';
import type { Match, Subfield, Term } from '../../openflow/model.ts';
import { LATER_FRAGMENT } from '../../openflow/prerequisites.ts';
import { TAG_SIZE } from '../../packet/layout.ts';
import { ETHERTYPE, ICMPV6_TYPE, IP_PROTOCOL } from '../../packet/numbers.ts';
import { HEADER_FIELDS } from '../headers.ts';
import type { Subject } from '../subject.ts';
import { VIEWS } from '../views.ts';
import { ALL, NONE, type PacketSet } from './sets.ts';
import type { Space } from './space.ts';
import {
  bitsOf,
  eitherWord,
  fixedValueOf,
  lessOne,
  openBitsOf,
  overlaid,
  sameWord,
  shifted,
  valueIn,
  type Word,
  whereAbove,
  whereIs,
  wordOf,
} from './words.ts';

type Words = ReadonlyMap<Field, Word>;

interface Frame {
  /** The header fields that are fixed, or no longer as they were sent. */
  readonly fields: Words;
  /** Outermost first. One that a frame lacks is all zeros, and so are those after it. */
  readonly tags: readonly Word[];
  /** For each label that was pushed on the way, the fields before that. */
  readonly labels: readonly Words[];
  readonly isTruncated: boolean;
}

const IS_HEADER = ALL_FIELDS.map((field) => HEADER_FIELDS.includes(field));
const LABEL_FIELDS = [FIELDS.eth_type, FIELDS.mpls_label, FIELDS.mpls_tc, FIELDS.mpls_bos, FIELDS.mpls_ttl];
const LABEL_SIZE = 4;
const PRESENT_BIT = 12;

type Need = readonly [Field, values: readonly number[], Prerequisite?];

/** Which frames have each header. */
const NEEDS: Partial<Record<Prerequisite, Need>> = {
  mpls: [FIELDS.eth_type, [ETHERTYPE.mpls, ETHERTYPE.mplsMulticast]],
  pbb: [FIELDS.eth_type, [ETHERTYPE.pbb]],
  arp: [FIELDS.eth_type, [ETHERTYPE.arp, ETHERTYPE.rarp]],
  nsh: [FIELDS.eth_type, [ETHERTYPE.nsh]],
  ip: [FIELDS.eth_type, [ETHERTYPE.ipv4, ETHERTYPE.ipv6]],
  ipv4: [FIELDS.eth_type, [ETHERTYPE.ipv4]],
  ipv6: [FIELDS.eth_type, [ETHERTYPE.ipv6]],
  tcp: [FIELDS.nw_proto, [IP_PROTOCOL.tcp], 'ip'],
  udp: [FIELDS.nw_proto, [IP_PROTOCOL.udp], 'ip'],
  sctp: [FIELDS.nw_proto, [IP_PROTOCOL.sctp], 'ip'],
  icmpv4: [FIELDS.nw_proto, [IP_PROTOCOL.icmp], 'ipv4'],
  icmpv6: [FIELDS.nw_proto, [IP_PROTOCOL.icmpv6], 'ipv6'],
  nd: [FIELDS.icmpv6_type, Object.values(ICMPV6_TYPE), 'icmpv6'],
  nd_solicit: [FIELDS.icmpv6_type, [ICMPV6_TYPE.neighbourSolicitation], 'icmpv6'],
  nd_advert: [FIELDS.icmpv6_type, [ICMPV6_TYPE.neighbourAdvertisement], 'icmpv6'],
};

function changed(words: Words, field: Field, word: Word): Words {
  const copy = new Map<Field, Word>();
  for (const [other, held] of words) copy.set(other, held);
  return copy.set(field, word);
}

function sameWords(a: Words, b: Words, except?: Field): boolean {
  if (a === b) return true;
  for (const [field, word] of a) if (field !== except && !sameWord(word, b.get(field))) return false;
  for (const field of b.keys()) if (field !== except && !a.has(field)) return false;
  return true;
}

function tagOf(space: Space, name: 'outer' | 'inner', within: PacketSet, term?: Term): Word {
  const fixed = overlaid(space.dimension(name), term?.value ?? 0n, term ? maskOf(term) : 0n, 16);
  const bits = bitsOf(fixed, 16);
  const present = space.and(within, bits[PRESENT_BIT] ?? NONE);
  return wordOf(bits.map((bit) => space.and(present, bit)));
}

export class Packets implements Subject<Packets> {
  private fixedTerms?: Match;

  private constructor(
    readonly space: Space,
    readonly frame: Frame,
    /** Fields that are not in the frame. Those left out are zero. */
    private readonly context: Words,
  ) {}

  /** Every frame that has the fields of `match`, as it comes in by a port. It has up to `mostTags`. */
  static arriving(space: Space, port: number, match: Match = [], mostTags: 1 | 2 = 2): Packets {
    const [fields, context] = [new Map<Field, Word>(), new Map<Field, Word>([[FIELDS.in_port, BigInt(port)]])];
    for (const term of match) {
      const { field, value, mask } = term;
      const isHeader = IS_HEADER[field.order];
      if (field === FIELDS.vlan_tci || !(isHeader || field === FIELDS.skb_priority)) continue;
      const word = mask === undefined ? value : overlaid(space.sent(field), value, mask, field.bits);
      (isHeader ? fields : context).set(field, word);
    }
    const tag = termOf(match, FIELDS.vlan_tci);
    const tags = space.once(`tags ${tag?.value} ${tag?.mask} ${mostTags}`, () => {
      const outer = tagOf(space, 'outer', ALL, tag?.value ? { ...tag, ...present(tag) } : tag);
      const inner = mostTags === 2 ? tagOf(space, 'inner', whereIs(space, outer, VLAN_PRESENT, VLAN_PRESENT)) : 0n;
      return [outer, inner].filter((word) => word !== 0n);
    });
    return new Packets(space, { fields, tags, labels: [], isTruncated: false }, context);
  }

  get inPort(): number {
    return Number(this.pinned(this.word(FIELDS.in_port)));
  }

  /** Its value where the frame has the field. */
  word(field: Field): Word {
    if (field === FIELDS.vlan_tci) return this.frame.tags[0] ?? 0n;
    if (IS_HEADER[field.order]) return this.frame.fields.get(field) ?? this.space.sent(field);
    const held = this.context.get(field);
    if (held !== undefined) return held;
    return (
      VIEWS.get(field)?.reduce<Word>((view, { field: whole, offset, bits, at }) => {
        const part = shifted(this.word(whole), offset, bits, at);
        return overlaid(view, part, ones(bits) << BigInt(at), 8 * field.bytes);
      }, 0n) ?? 0n
    );
  }

  where(field: Field, value: bigint | number, mask?: bigint): PacketSet {
    return whereIs(this.space, this.word(field), BigInt(value), mask);
  }

  /** The packets whose outer tag has this ID. With 0, that includes those without a tag. */
  onVlan(vlan: number): PacketSet {
    return this.where(FIELDS.vlan_tci, vlan, VLAN_ID);
  }

  /** The packets that have a header. */
  carrying(header: Prerequisite): PacketSet {
    const need = NEEDS[header];
    if (!need) return ALL;
    const [field, values, outer = 'none'] = need;
    const set = this.space.and(this.carrying(outer), this.space.anyOf(values.map((one) => this.where(field, one))));
    if (field === FIELDS.nw_proto)
      return this.space.without(set, this.where(FIELDS.ip_frag, LATER_FRAGMENT, LATER_FRAGMENT));
    return field === FIELDS.icmpv6_type ? this.space.and(set, this.where(FIELDS.icmpv6_code, 0)) : set;
  }

  has(header: 'tag' | 'mpls' | 'ip' | 'fragment'): boolean {
    const { space } = this;
    if (header === 'tag') return this.hasTag(this.frame.tags[0]);
    if (header !== 'fragment') return space.decide(this.carrying(header));
    return space.decide(space.and(this.carrying('ip'), this.where(FIELDS.ip_frag, 1, 1n)));
  }

  is(field: Field, value: bigint): boolean {
    return this.space.decide(whereIs(this.space, this.read(field), value));
  }

  isAbove(field: Field, value: bigint): boolean {
    return this.space.decide(whereAbove(this.space, this.read(field), value));
  }

  isLongerThan(length: number): boolean {
    const { space, frame } = this;
    const added = TAG_SIZE * frame.tags.filter((tag) => this.hasTag(tag)).length + LABEL_SIZE * frame.labels.length;
    return space.decide(whereAbove(space, space.dimension('length'), BigInt(length - added)));
  }

  readBits(subfield: Subfield): bigint {
    return this.pinned(this.take(subfield));
  }

  take({ field, offset, bits }: Subfield): Word {
    return shifted(this.read(field), offset, bits);
  }

  with(field: Field, value: Word, mask: bigint = field.fullMask): Packets {
    const { space, frame, context } = this;
    const isWhole = mask === field.fullMask && typeof value === 'bigint';
    const word = isWhole ? value & mask : overlaid(this.word(field), value, mask, 8 * field.bytes);
    if (field === FIELDS.in_port_nxm) return this.with(FIELDS.in_port, BigInt(widenPort(Number(this.pinned(word)))));
    const view = VIEWS.get(field);
    if (view) {
      return view.reduce<Packets>((next, { field: whole, offset, bits, at, forced = 0n }) => {
        const part = overlaid(shifted(word, at, bits, offset), forced, forced, whole.bits);
        return next.with(whole, part, (ones(bits) << BigInt(offset)) | forced);
      }, this);
    }
    if (!IS_HEADER[field.order]) return new Packets(space, frame, changed(context, field, word));
    if (field === FIELDS.vlan_tci)
      return this.reframed({ tags: [...(this.hasTag(word) ? [word] : []), ...frame.tags.slice(1)] });
    if (!space.decide(this.carrying(field.prerequisite))) return this;
    return this.reframed({ fields: changed(frame.fields, field, word) });
  }

  withBits({ field, offset, bits }: Subfield, value: Word): Packets {
    return this.with(field, shifted(value, 0, bits, offset), ones(bits) << BigInt(offset));
  }

  decremented(field: Field): Packets {
    return this.with(field, lessOne(this.space, this.word(field)));
  }

  withTag(): Packets {
    return this.reframed({ tags: [VLAN_PRESENT, ...(this.has('tag') ? this.frame.tags : [])] });
  }

  withLabel(ethertype: number): Packets {
    const { frame } = this;
    const fields = new Map(frame.fields).set(FIELDS.eth_type, BigInt(ethertype)).set(FIELDS.mpls_bos, 0n);
    if (!this.has('mpls')) {
      fields.set(FIELDS.mpls_label, this.is(FIELDS.eth_type, BigInt(ETHERTYPE.ipv6)) ? 2n : 0n);
      fields.set(FIELDS.mpls_tc, shifted(this.read(FIELDS.ip_dscp), 0, 3)).set(FIELDS.mpls_bos, 1n);
      fields.set(FIELDS.mpls_ttl, this.isAbove(FIELDS.nw_ttl, 0n) ? this.word(FIELDS.nw_ttl) : 64n);
    }
    return this.reframed({ fields, labels: [frame.fields, ...frame.labels] });
  }

  /** Only under a label that was pushed on the way are the headers known. */
  withoutLabel(ethertype: number): Packets | undefined {
    const [under, ...labels] = this.frame.labels;
    const fields = new Map(this.frame.fields);
    for (const field of under ? LABEL_FIELDS : []) {
      const word = under?.get(field);
      if (word === undefined) fields.delete(field);
      else fields.set(field, word);
    }
    const bare = under && this.reframed({ fields, labels });
    return bare?.is(FIELDS.eth_type, BigInt(ethertype)) ? bare : undefined;
  }

  truncated(length: number): Packets {
    return this.isLongerThan(length) ? this.reframed({ isTruncated: true }) : this;
  }

  /** The same frames as they come to the next switch, without this one's pipeline fields. */
  arrivingAt(port: number): Packets {
    return new Packets(this.space, this.frame, new Map<Field, Word>().set(FIELDS.in_port, BigInt(port)));
  }

  hasFramesOf({ frame: other }: Packets, fromTag = 0): boolean {
    const { frame } = this;
    return (
      frame === other ||
      (frame.tags.length === other.tags.length &&
        frame.labels.length === other.labels.length &&
        frame.labels.every((under, at) => sameWords(under, other.labels[at] ?? under)) &&
        frame.isTruncated === other.isTruncated &&
        sameWords(frame.fields, other.fields) &&
        frame.tags.every((tag, at) => at < fromTag || sameWord(tag, other.tags[at])))
    );
  }

  /**
   * These for the packets of `set`, and `other` for the rest; or nothing if they differ in more than priority and
   * metadata. Rules look those up exactly, and the sets that a mixture of addresses makes would be slow to tell apart.
   */
  joined(set: PacketSet, other: Packets): Packets | undefined {
    const { space, frame, context } = this;
    if (!this.hasFramesOf(other, 1) || !sameWords(context, other.context, FIELDS.metadata)) return undefined;
    const [mine, theirs] = [this.word(FIELDS.vlan_tci), other.word(FIELDS.vlan_tci)];
    if (!sameWord(overlaid(mine, 0n, VLAN_PRIORITY, 16), overlaid(theirs, 0n, VLAN_PRIORITY, 16))) return undefined;
    const metadata = eitherWord(space, set, this.word(FIELDS.metadata), other.word(FIELDS.metadata), 64);
    const tags = frame.tags.map((tag, at) => (at === 0 ? eitherWord(space, set, mine, theirs, 16) : tag));
    return new Packets(space, { ...frame, tags }, changed(context, FIELDS.metadata, metadata));
  }

  /** The bits that are the same in all the packets. */
  get fixed(): Match {
    this.fixedTerms ??= [...this.frame.fields, ...this.context, [FIELDS.vlan_tci, this.word(FIELDS.vlan_tci)] as const]
      .map(([field, word]) => ({ field, value: fixedValueOf(word), mask: field.fullMask & ~openBitsOf(word) }))
      .filter(({ mask }) => mask !== 0n);
    return this.fixedTerms;
  }

  /** The same only for packets that are alike. */
  get key(): string {
    const text = (word: Word): string => (typeof word === 'bigint' ? String(word) : word.bits.join(' '));
    const fields = [...this.frame.fields, ...this.context].map(([field, word]) => `${field.order}=${text(word)}`);
    return [...fields, ...this.frame.tags.map(text)].join();
  }

  /** A field that the frame lacks reads as zero. */
  private read(field: Field): Word {
    return this.space.decide(this.carrying(field.prerequisite)) ? this.word(field) : 0n;
  }

  private hasTag(tag: Word = 0n): boolean {
    return this.space.decide(whereIs(this.space, tag, VLAN_PRESENT, VLAN_PRESENT));
  }

  /** Goes on with each value in turn. */
  private pinned(word: Word): bigint {
    if (typeof word === 'bigint') return word;
    const { space } = this;
    return space.choices.choose((set) => {
      const shares = [];
      for (let left = set; left !== NONE; ) {
        const answer = valueIn(space, word, space.lowest(left));
        const share = space.and(left, whereIs(space, word, answer));
        space.effort.spend(1);
        shares.push({ set: share, answer });
        left = space.without(left, share);
      }
      return shares;
    });
  }

  private reframed(differences: Partial<Frame>): Packets {
    return new Packets(this.space, { ...this.frame, ...differences }, this.context);
  }
}

/** A tag with any bit set is there. */
function present(term: Term): Pick<Term, 'value' | 'mask'> {
  return { value: term.value | VLAN_PRESENT, mask: maskOf(term) | VLAN_PRESENT };
}
