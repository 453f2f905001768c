import { ALL_FIELDS, FIELDS, type Field, type FieldName, ones } from '../openflow/fields.ts';
import { VLAN_PRESENT, widenPort } from '../openflow/match.ts';
import type { Match, Subfield } from '../openflow/model.ts';
import { type Layout, layoutOf } from '../packet/layout.ts';
import { ETHERTYPE } from '../packet/numbers.ts';
import { HEADER_FIELDS, readHeader, writeHeader } from './headers.ts';

/** A field that is another view of some other field's bits. */
interface View {
  read(packet: Packet): bigint;
  write(packet: Packet, value: bigint): Packet;
}

/** `forced` bits of the whole field are set by any write. */
function slice(field: Field, offset: number, bits: number, forced = 0n): View {
  const [shift, mask] = [BigInt(offset), ones(bits) << BigInt(offset)];
  return {
    read: (packet) => packet.readBits({ field, offset, bits }),
    write: (packet, value) => packet.with(field, ((value << shift) & mask) | forced, mask | forced),
  };
}

function joined(wide: Field, index: number): View {
  const count = wide.bytes / 4;
  const registers = Array.from({ length: count }, (_, part) => FIELDS[`reg${index * count + part}` as FieldName]);
  return {
    read: (packet) => registers.reduce((value, register) => (value << 32n) | packet.read(register), 0n),
    write: (packet, value) =>
      registers.reduce((next, register, part) => next.with(register, value >> BigInt(32 * (count - 1 - part))), packet),
  };
}

const inPort = slice(FIELDS.in_port, 0, 32);

const VIEWS = new Map<Field, View>([
  [FIELDS.vlan_vid, slice(FIELDS.vlan_tci, 0, 13)],
  [FIELDS.vlan_pcp, slice(FIELDS.vlan_tci, 13, 3)],
  [FIELDS.dl_vlan, slice(FIELDS.vlan_tci, 0, 12, VLAN_PRESENT)],
  [FIELDS.dl_vlan_pcp, slice(FIELDS.vlan_tci, 13, 3, VLAN_PRESENT)],
  [FIELDS.in_phy_port, inPort],
  [
    FIELDS.in_port_nxm,
    {
      read: (packet) => inPort.read(packet) & 0xffffn,
      write: (packet, value) => inPort.write(packet, BigInt(widenPort(Number(value)))),
    },
  ],
  [
    FIELDS.nw_tos,
    {
      read: (packet) => packet.read(FIELDS.ip_dscp) << 2n,
      write: (packet, value) => packet.with(FIELDS.ip_dscp, value >> 2n),
    },
  ],
  ...Object.values(FIELDS).flatMap((field): [Field, View][] =>
    /^x+reg/.test(field.name) ? [[field, joined(field, Number(field.name.at(-1)))]] : [],
  ),
]);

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
  return !field.opaque && !UNREADABLE.has(field);
}

/** A frame with its pipeline fields. It never changes, so a trace can keep it as it was at every step. */
export class Packet {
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
    if (slot < 0) return this.context.get(field) ?? VIEWS.get(field)?.read(this) ?? 0n;
    this.headers[slot] ??= readHeader(this.bytes, this.layout, field);
    return this.headers[slot];
  }

  readBits({ field, offset, bits }: Subfield): bigint {
    return (this.read(field) >> BigInt(offset)) & ones(bits);
  }

  with(field: Field, bits: bigint, mask: bigint = field.fullMask): Packet {
    const old = this.read(field);
    const value = mask === field.fullMask ? bits & mask : (old & ~mask) | (bits & mask);
    const view = VIEWS.get(field);
    if (view) return view.write(this, value);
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
}
