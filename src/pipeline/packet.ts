import { ALL_FIELDS, FIELDS, type Field, ones } from '../openflow/fields.ts';
import { widenPort } from '../openflow/match.ts';
import type { Match, Subfield } from '../openflow/model.ts';
import { pack, readNumber } from '../packet/bytes.ts';
import { FIRST_TAG, type Layout, layoutOf } from '../packet/layout.ts';
import { ETHERTYPE } from '../packet/numbers.ts';
import { HEADER_FIELDS, isMpls, readHeader, spliced, tagBytes, writeHeader } from './headers.ts';
import type { Subject } from './subject.ts';
import { type Part, VIEWS } from './views.ts';

const BOTTOM_OF_STACK = 0x100;

/** Fields whose value we cannot work out, with the only frames that have them. */
const UNREADABLE = new Map<Field, number | 'any'>([
  [FIELDS.dp_hash, 'any'],
  [FIELDS.ipv6_exthdr, ETHERTYPE.ipv6],
  [FIELDS.nd_options_type, ETHERTYPE.ipv6],
  ...Object.values(FIELDS).flatMap((field): [Field, number][] =>
    field.prerequisite === 'nsh' ? [[field, ETHERTYPE.nsh]] : [],
  ),
]);

/** By a field's `order`: its place among the header values that a packet remembers, or -1. */
const SLOTS = ALL_FIELDS.map((field) => HEADER_FIELDS.indexOf(field));
const UNREADABLE_IN = ALL_FIELDS.map((field) => UNREADABLE.get(field));

/** Whether the evaluator can read this field in every packet. */
export function isReadable(field: Field): boolean {
  return !field.opaque && UNREADABLE_IN[field.order] === undefined;
}

/** A frame with its pipeline fields. It never changes, so a trace can keep it as it was at every step. */
export class Packet implements Subject<Packet> {
  private constructor(
    readonly bytes: Uint8Array,
    /** How many identical frames it stands for. */
    readonly count: number,
    /** Fields that are not in the frame, such as `in_port` and registers. Those left out are zero. */
    readonly context: ReadonlyMap<Field, bigint>,
    readonly layout: Layout = layoutOf(bytes),
    private readonly headers = new Array<bigint | undefined>(HEADER_FIELDS.length),
  ) {}

  static arriving(bytes: Uint8Array, port: number, count = 1, context: Match = []): Packet {
    const packet = new Packet(bytes, count, new Map<Field, bigint>().set(FIELDS.in_port, BigInt(port)));
    return packet.withAll(context);
  }

  get inPort(): number {
    return Number(this.read(FIELDS.in_port));
  }

  knows(field: Field): boolean {
    if (field.opaque) return this.context.has(field);
    const frames = UNREADABLE_IN[field.order];
    return (frames !== 'any' && frames !== this.layout.ethertype) || this.context.has(field);
  }

  read(field: Field): bigint {
    const slot = SLOTS[field.order] ?? -1;
    if (slot < 0) return this.context.get(field) ?? this.readView(VIEWS.get(field));
    this.headers[slot] ??= readHeader(this.bytes, this.layout, field);
    return this.headers[slot];
  }

  readBits({ field, offset, bits }: Subfield): bigint {
    return (this.read(field) >> BigInt(offset)) & ones(bits);
  }

  has(header: 'tag' | 'mpls' | 'ip' | 'fragment'): boolean {
    const { layout } = this;
    if (header === 'tag') return layout.tags > 0;
    if (header === 'mpls') return isMpls(layout);
    return (header === 'ip' ? layout.ip : layout.ip?.fragment) !== undefined;
  }

  is(field: Field, value: bigint): boolean {
    return this.read(field) === value;
  }

  isAbove(field: Field, value: bigint): boolean {
    return this.read(field) > value;
  }

  isLongerThan(length: number): boolean {
    return this.bytes.length > length;
  }

  take(subfield: Subfield): bigint {
    return this.readBits(subfield);
  }

  with(field: Field, bits: bigint, mask: bigint = field.fullMask): Packet {
    const old = this.read(field);
    const value = mask === field.fullMask ? bits & mask : (old & ~mask) | (bits & mask);
    if (field === FIELDS.in_port_nxm) return this.with(FIELDS.in_port, BigInt(widenPort(Number(value))));
    const view = VIEWS.get(field);
    if (view) return view.reduce<Packet>((next, part) => next.withPart(part, value), this);
    if ((SLOTS[field.order] ?? -1) < 0) {
      const context = new Map<Field, bigint>();
      for (const [other, held] of this.context) context.set(other, held);
      return new Packet(this.bytes, this.count, context.set(field, value), this.layout, this.headers);
    }
    if (value === old) return this;
    const bytes = writeHeader(this.bytes, this.layout, field, value);
    return new Packet(bytes, this.count, this.context, field === FIELDS.vlan_tci ? undefined : this.layout);
  }

  /** The same frame as it comes to the next switch, without this one's pipeline fields. */
  arrivingAt(port: number): Packet {
    const context = new Map<Field, bigint>().set(FIELDS.in_port, BigInt(port));
    return new Packet(this.bytes, 1, context, this.layout, this.headers);
  }

  withBits({ field, offset, bits }: Subfield, value: bigint): Packet {
    return this.with(field, value << BigInt(offset), ones(bits) << BigInt(offset));
  }

  withAll(terms: Match): Packet {
    return terms.reduce<Packet>((next, { field, value }) => next.with(field, value), this);
  }

  withBytes(bytes: Uint8Array): Packet {
    return new Packet(bytes, this.count, this.context);
  }

  withCount(count: number): Packet {
    return new Packet(this.bytes, count, this.context, this.layout, this.headers);
  }

  decremented(field: Field): Packet {
    return this.with(field, this.read(field) - 1n);
  }

  withTag(ethertype: number): Packet {
    return this.withBytes(spliced(this.bytes, FIRST_TAG, 0, tagBytes(ethertype, 0)));
  }

  /** A first label is the explicit null of its IP version, and inherits the packet's class and TTL. */
  withLabel(ethertype: number): Packet {
    const { layout, bytes } = this;
    const label = layout.ip?.version === 6 ? 2 : 0;
    const trafficClass = Number(this.read(FIELDS.ip_dscp)) & 7;
    const first = (label << 12) | (trafficClass << 9) | BOTTOM_OF_STACK | (Number(this.read(FIELDS.nw_ttl)) || 64);
    const entry = isMpls(layout) ? (readNumber(bytes, layout.network, 4) & ~BOTTOM_OF_STACK) >>> 0 : first;
    return this.retyped(0, pack([ethertype, 2], [entry, 4]));
  }

  withoutLabel(ethertype: number): Packet {
    return this.retyped(4, pack([ethertype, 2]));
  }

  truncated(length: number): Packet {
    return this.withBytes(this.bytes.subarray(0, length));
  }

  /** Replaces the ethertype, and `removed` bytes after it. */
  private retyped(removed: number, added: Uint8Array): Packet {
    return this.withBytes(spliced(this.bytes, this.layout.network - 2, 2 + removed, added));
  }

  private readView(parts: readonly Part[] | undefined): bigint {
    return parts?.reduce((value, part) => value | (this.readBits(part) << BigInt(part.at)), 0n) ?? 0n;
  }

  private withPart({ field, offset, bits, at, forced = 0n }: Part, view: bigint): Packet {
    const [value, mask] = [((view >> BigInt(at)) & ones(bits)) << BigInt(offset), ones(bits) << BigInt(offset)];
    return this.with(field, value | forced, mask | forced);
  }
}
