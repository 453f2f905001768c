/** A set of IP packets in an operator's words: `tcp 6000-6063`, `udp 53 fragments`. Addresses are left out. */
import { FIELDS } from '../../openflow/fields.ts';
import { formatFieldValue } from '../../openflow/text/values.ts';
import { IP_PROTOCOL } from '../../packet/numbers.ts';
import { ALL, NONE, type PacketSet } from './sets.ts';
import { type Dimension, dimensionOf, SHORTEST_FRAME, type Space } from './space.ts';
import { bitsOf, valueIn, whereIs } from './words.ts';

/** Those that Linux, Windows and the BSDs give to a client. */
export const CLIENT_PORTS = [32_768, 65_535] as const;

const MOST_RANGES = 12;
const MOST_PARTS = 12;
const WIDEST = 0xffff;

type Range = readonly [first: number, last: number];
type Namer = (values: Values) => string;

/** Some of the values of one dimension. */
class Values {
  constructor(
    private readonly space: Space,
    private readonly name: Dimension,
    readonly set: PacketSet,
  ) {}

  /** Nothing if there are too many to list. */
  ranges(most = MOST_RANGES): Range[] | undefined {
    const { space, name } = this;
    const lowest = (set: PacketSet): number => Number(valueIn(space, space.dimension(name), space.lowest(set)));
    const ranges: Range[] = [];
    for (let left = this.set; left !== NONE; ) {
      if (ranges.length === most) return undefined;
      const first = lowest(left);
      const gaps = space.without(space.where(name, first, WIDEST), left);
      const last = gaps === NONE ? this.highest() : lowest(gaps) - 1;
      ranges.push([first, last]);
      left = space.without(left, space.where(name, first, last));
    }
    return ranges;
  }

  /** As a value and a mask, if that is all that they have in common. */
  masked(): readonly [bigint, bigint] | undefined {
    const { space, set } = this;
    const word = space.dimension(this.name);
    let [value, mask] = [0n, 0n];
    for (const [at, bit] of bitsOf(word, 16).entries()) {
      const having = space.and(set, bit);
      if (having === set) value |= 1n << BigInt(at);
      if (bit !== NONE && (having === set || having === NONE)) mask |= 1n << BigInt(at);
    }
    return whereIs(space, word, value, mask) === set ? [value, mask] : undefined;
  }

  /** `least` is the first value that is worth a mention. */
  list(least = 0, format: (value: number) => string = String): string {
    const ranges = this.ranges()?.map(([first, last]) => [Math.min(Math.max(first, least), last), last] as const);
    if (ranges) return ranges.map((ends) => [...new Set(ends.map(format))].join('-')).join(',');
    const masked = this.masked();
    return masked ? masked.map((part) => `0x${part.toString(16)}`).join('/') : `(over ${MOST_RANGES} ranges)`;
  }

  private highest(): number {
    const word = this.space.dimension(this.name);
    return typeof word === 'bigint' ? 0 : Number(word.open);
  }
}

const flagWords: Namer = (values) => {
  const masked = values.masked();
  return masked ? `flags ${formatFieldValue(FIELDS.tcp_flags, ...masked)}` : 'with some flags';
};

/** The first bit says that it is a fragment, and the second that it is a later one. Whole packets need no word. */
const fragmentWords: Namer = (values) => {
  const has = (value: number): boolean => values.ranges()?.some(([a, b]) => a <= value && value <= b) ?? false;
  const kinds = has(1) && has(3) ? 'fragments' : has(1) ? 'first fragments' : has(3) ? 'later fragments' : '';
  return has(0) ? '' : kinds;
};

/** What can set packets apart beside protocol and ports. */
const QUALIFIERS: readonly (readonly [Dimension, Namer])[] = [
  ['ip_dscp', (values) => `dscp ${values.list()}`],
  ['ip_frag', fragmentWords],
  ['tcp_flags', flagWords],
  ['nw_ecn', (values) => `ecn ${values.list()}`],
  ['nw_ttl', (values) => `ttl ${values.list(1)}`],
  ['length', (values) => `of ${values.list(SHORTEST_FRAME)} bytes`],
  ['outer', () => 'of some VLAN priorities'],
];

const NAMED: ReadonlySet<string> = new Set(['nw_proto', 'tcp_dst', 'tcp_src', ...QUALIFIERS.map(([name]) => name)]);

class Wording {
  constructor(
    private readonly space: Space,
    private readonly version: 4 | 6,
    /** What is outside it needs no mention. */
    private readonly within: PacketSet,
  ) {}

  *parts(set: PacketSet): Iterable<string> {
    const { space, version } = this;
    const icmp = version === 4 ? 'icmp' : 'icmpv6';
    const request = (version === 4 ? 8 : 128) << 8;
    const echo = space.where('tcp_dst', request);
    const of = (name: keyof typeof IP_PROTOCOL): PacketSet => space.where('nw_proto', IP_PROTOCOL[name]);
    yield* this.qualified('ping', set, space.and(of(icmp), echo));
    for (const name of ['tcp', 'udp'] as const) yield* this.withPorts(name, set, of(name));
    const typeOf = (value: number): string =>
      value & 0xff && ~value & 0xff ? `${value >> 8}/${value & 0xff}` : `${value >> 8}`;
    // Beside a ping, a request with another code needs no mention.
    const pings = space.allOf(set, of(icmp), echo) === NONE ? echo : space.where('tcp_dst', request, request + 0xff);
    const types: Namer = (values) =>
      space.or(values.set, pings) === ALL ? `other ${icmp}` : `${icmp} ${values.list(0, typeOf)}`;
    yield* this.along('tcp_dst', types, set, space.without(of(icmp), pings));
    const rest = space.not(space.anyOf([of(icmp), of('tcp'), of('udp')]));
    const protocols: Namer = (values) => {
      const count = values.ranges(256)?.reduce((sum, [first, last]) => sum + last - first + 1, 0) ?? 0;
      return count > 128 ? 'other protocols' : `proto ${values.list()}`;
    };
    yield* this.along('nw_proto', protocols, set, rest);
  }

  /** A service counts as a whole if all that clients send to it does. */
  private *withPorts(protocol: string, set: PacketSet, scope: PacketSet): Iterable<string> {
    const { space } = this;
    const usual = space.without(
      space.allOf(scope, this.within, space.where('tcp_src', ...CLIENT_PORTS)),
      space.fragments,
    );
    const whole = space.without(this.only(usual, 'tcp_dst'), this.only(space.without(usual, set), 'tcp_dst'));
    const isEvery = (values: PacketSet): boolean => space.or(values, space.where('tcp_dst', 0)) === ALL;
    const ports = (values: Values): string => (isEvery(values.set) ? '' : ` ${values.list(1)}`);
    if (whole !== NONE) yield protocol + ports(new Values(space, 'tcp_dst', whole));
    const rest = space.without(scope, whole);
    for (const sources of this.groups('tcp_src', set, rest)) {
      const from = space.and(rest, sources.set);
      const clients = space.allOf(rest, this.within, space.where('tcp_src', ...CLIENT_PORTS));
      const isAny = clients !== NONE && space.without(clients, sources.set) === NONE;
      const named: Namer = (values) =>
        protocol + (isAny ? ports(values) : ` ${sources.list(1)}:${ports(values).trim() || `1-${WIDEST}`}`);
      yield* this.along('tcp_dst', named, set, from);
    }
  }

  private *along(name: Dimension, namer: Namer, set: PacketSet, scope: PacketSet): Iterable<string> {
    for (const values of this.groups(name, set, scope))
      yield* this.qualified(namer(values), set, this.space.and(scope, values.set));
  }

  private *qualified(words: string, set: PacketSet, scope: PacketSet, from = 0): Iterable<string> {
    const { space } = this;
    const all = space.and(scope, this.within);
    const some = space.and(all, set);
    const [name, namer] = QUALIFIERS[from] ?? [];
    if (some === NONE) return;
    if (some === all) yield words;
    else if (!name || !namer) yield `some ${words}`;
    else {
      for (const values of this.groups(name, set, scope)) {
        const more = space.without(all, values.set) === NONE ? '' : namer(values);
        yield* this.qualified(`${words} ${more}`.trim(), set, space.and(scope, values.set), from + 1);
      }
    }
  }

  /** The values of a dimension that the set has, with those together for which it has the same in all else. */
  private *groups(name: Dimension, whole: PacketSet, scope: PacketSet): Iterable<Values> {
    const { space } = this;
    const all = space.and(scope, this.within);
    const set = space.and(all, whole);
    for (let left = this.only(set, name); left !== NONE; ) {
      const values = { [name]: valueIn(space, space.dimension(name), space.lowest(left)) };
      const [same, comparable] = [space.supposing(set, values), space.and(all, space.supposing(all, values))];
      const differing = space.and(comparable, space.choose(set, space.not(same), same));
      const alike = space.without(left, this.only(differing, name));
      yield new Values(space, name, alike);
      left = space.without(left, alike);
    }
  }

  private only(set: PacketSet, name: Dimension): PacketSet {
    return this.space.ignoring(set, (variable) => dimensionOf(variable) !== name);
  }
}

/** The packets of `set`, which is part of `within`, in parts. */
export function describeSet(space: Space, set: PacketSet, within: PacketSet, version: 4 | 6): string[] {
  return space.once(`words ${set} ${within} ${version}`, () => {
    const isUnnamed = (variable: number): boolean => !NAMED.has(dimensionOf(variable));
    const parts = new Set<string>();
    const wording = new Wording(space, version, space.ignoring(within, isUnnamed));
    for (const part of wording.parts(space.ignoring(set, isUnnamed))) {
      if (parts.size === MOST_PARTS) return [...parts, 'and more'];
      parts.add(version === 6 ? `${part} over IPv6` : part);
    }
    return [...parts];
  });
}
