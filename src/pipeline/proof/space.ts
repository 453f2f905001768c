/** All the frames that can be sent: which variable is which bit, and the sets that questions start from. */
import { FIELDS, type Field, type FieldName } from '../../openflow/fields.ts';
import type { Dpid } from '../../openflow/model.ts';
import { ETHERTYPE } from '../../packet/numbers.ts';
import { Choices } from './choices.ts';
import { ALL, NONE, type PacketSet, Sets } from './sets.ts';
import { bitsOf, shifted, type Word, whereAbove, whereBetween, whereIs, wordOf } from './words.ts';

/** `length` is that of the frame without its tags. A tag has the bits of `vlan_tci`. */
const OTHERS = { outer: 16, inner: 16, length: 16 } as const;

/** A field comes after those that say whether a frame has it, or rules on different protocols would multiply. */
// biome-ignore format: a plain list
const ORDER = [
  'skb_priority', 'eth_dst', 'eth_src', 'outer', 'inner', 'eth_type',
  'mpls_label', 'mpls_tc', 'mpls_bos', 'mpls_ttl', 'pbb_uca', 'pbb_isid',
  'arp_op', 'arp_tpa', 'arp_spa', 'arp_tha', 'arp_sha', 'ip_dst', 'ip_src', 'ipv6_dst', 'ipv6_src',
  'nw_proto', 'ip_frag', 'tcp_dst', 'tcp_src', 'nd_target', 'nd_sll', 'nd_tll', 'nd_reserved',
  'tcp_flags', 'ip_dscp', 'nw_ecn', 'nw_ttl', 'ipv6_label', 'length',
] as const satisfies readonly (FieldName | keyof typeof OTHERS)[];

export type Dimension = (typeof ORDER)[number];

/** A packet has one transport header, so they all use TCP's variables: here with offset and width. */
const SHARED: Partial<Record<FieldName, readonly [Dimension, number, number]>> = {
  udp_dst: ['tcp_dst', 0, 16],
  sctp_dst: ['tcp_dst', 0, 16],
  udp_src: ['tcp_src', 0, 16],
  sctp_src: ['tcp_src', 0, 16],
  icmp_type: ['tcp_dst', 8, 8],
  icmpv6_type: ['tcp_dst', 8, 8],
  icmp_code: ['tcp_dst', 0, 8],
  icmpv6_code: ['tcp_dst', 0, 8],
};

const WIDTHS = ORDER.map((name) => OTHERS[name as keyof typeof OTHERS] ?? FIELDS[name as FieldName].bits);
/** By variable. The highest bit of a dimension comes first. */
const OWNERS = ORDER.flatMap((name, index) => new Array<Dimension>(WIDTHS[index] ?? 0).fill(name));

export const SHORTEST_FRAME = 60;

/** A variable beyond the dimensions stands for a choice that is the switch's own, such as that of a hash. */
export const dimensionOf = (variable: number): Dimension | 'luck' => OWNERS[variable] ?? 'luck';

export interface Luck {
  readonly dpid: Dpid;
  /** Ends a sentence such as "it arrives …". */
  readonly by: string;
}

export class Space extends Sets {
  /** Of the evaluation that is running. */
  choices = new Choices(NONE);
  private readonly dimensions = new Map<Dimension, Word>();
  private readonly fields = new Map<Field, Word>();
  private readonly lucks = new Map<string, Luck & { readonly set: PacketSet }>();
  private readonly memory = new Map<string, unknown>();

  dimension(name: Dimension): Word {
    let word = this.dimensions.get(name);
    if (word === undefined) {
      const last = OWNERS.lastIndexOf(name);
      word = wordOf(Array.from({ length: last + 1 - OWNERS.indexOf(name) }, (_, at) => this.variable(last - at)));
      this.dimensions.set(name, word);
    }
    return word;
  }

  /** A header field as it was sent. A later fragment has the protocol and the ports of its datagram. */
  sent(field: Field): Word {
    let word = this.fields.get(field);
    if (word === undefined) {
      const [name, offset, width] = SHARED[field.name as FieldName] ?? [field.name as Dimension, 0, field.bits];
      word = shifted(this.dimension(name), offset, width);
      const [isFragment = NONE, isLater = NONE] = bitsOf(word, 2);
      if (field === FIELDS.ip_frag) word = wordOf([isFragment, this.and(isFragment, isLater)]);
      this.fields.set(field, word);
    }
    return word;
  }

  where(name: Dimension, first: number | bigint, last = first): PacketSet {
    return this.once(`${name} ${first} ${last}`, () => whereBetween(this, this.dimension(name), first, last));
  }

  get fragments(): PacketSet {
    return this.once('fragments', () => whereIs(this, this.sent(FIELDS.ip_frag), 1n, 1n));
  }

  /** The rest of what the variables can say is no frame. */
  get frames(): PacketSet {
    return this.once('frames', () => {
      const tags = this.or(this.where('eth_type', ETHERTYPE.vlan), this.where('eth_type', ETHERTYPE.serviceVlan));
      const types = this.without(this.where('eth_type', ETHERTYPE.none, 0xffff), tags);
      return this.and(types, whereAbove(this, this.dimension('length'), BigInt(SHORTEST_FRAME - 1)));
    });
  }

  /** The cases in which a switch's choice goes one way. It chooses anew for each `occasion`. */
  luck(luck: Luck, occasion: string): PacketSet {
    const key = `${luck.dpid} ${luck.by} ${occasion}`;
    const known = this.lucks.get(key) ?? { ...luck, set: this.variable(OWNERS.length + this.lucks.size) };
    this.lucks.set(key, known);
    return known.set;
  }

  /** A choice that decides whether packets are in the set. */
  luckIn(set: PacketSet): Luck | undefined {
    return [...this.lucks.values()].find(
      (_, index) => this.ignoring(set, (variable) => variable === OWNERS.length + index) !== set,
    );
  }

  /** The packets that are in the set with some luck. */
  possibly(set: PacketSet): PacketSet {
    return this.lucks.size === 0 ? set : this.ignoring(set, (variable) => dimensionOf(variable) === 'luck');
  }

  /** The packets that are in the set whatever the switches choose. */
  surely(set: PacketSet): PacketSet {
    return this.lucks.size === 0 ? set : this.not(this.possibly(this.not(set)));
  }

  /** The packets that would be in the set if they had these values. */
  supposing(set: PacketSet, values: Partial<Record<Dimension, Word>>): PacketSet {
    const bits = new Map(
      Object.entries(values).flatMap(([name, word]) => {
        const last = OWNERS.lastIndexOf(name as Dimension);
        const width = last + 1 - OWNERS.indexOf(name as Dimension);
        return bitsOf(word, width).map((bit, at) => [last - at, bit] as const);
      }),
    );
    return this.substituted(set, (variable) => bits.get(variable));
  }

  /** Whether the packets that are being evaluated are in this set. If only some are, it goes on with those. */
  decide(set: PacketSet): boolean {
    if (set === NONE || set === ALL) return set === ALL;
    return this.choices.choose((current) => {
      const inside = this.and(current, set);
      if (inside === NONE || inside === current) return [{ set: current, answer: inside === current }];
      return [
        { set: inside, answer: true },
        { set: this.without(current, set), answer: false },
      ];
    });
  }

  /** Many pairs of stations come to the same sets, so what follows from a set is worked out once. */
  once<T>(key: string, work: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, work());
    return this.memory.get(key) as T;
  }
}
