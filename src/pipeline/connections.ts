/** What one host's connection tracker holds, as far as a trace's own packets have filled it. */
import { FIELDS, type Field } from '../openflow/fields.ts';
import type { Term } from '../openflow/model.ts';
import { IP_PROTOCOL, TCP_FLAG } from '../packet/index.ts';
import { CT } from './ct-state.ts';
import { addressField, portField, type Translation } from './nat.ts';
import type { Packet } from './packet.ts';

/** The values of `tupleFields`. */
type Tuple = readonly bigint[];

export interface Connection {
  /** Its first packet, before and after `nat`. */
  readonly sent: Tuple;
  readonly translated: Tuple;
  marks: readonly Term[];
  isAnswered: boolean;
}

export interface Found {
  readonly connection: Connection;
  readonly isReply: boolean;
}

/** By protocol: the ICMP types that open a connection, and those that answer one. */
const QUERIES: Readonly<Record<number, readonly [Field, asking: bigint[], answering: bigint[]]>> = {
  [IP_PROTOCOL.icmp]: [FIELDS.icmp_type, [8n, 13n, 15n], [0n, 14n, 16n]],
  [IP_PROTOCOL.icmpv6]: [FIELDS.icmpv6_type, [128n], [129n]],
};

/** Source and destination address, then source and destination port. */
export function tupleFields(packet: Packet): [Field, Field, Field, Field] {
  return [addressField(packet, 'src'), addressField(packet, 'dst'), portField(packet, 'src'), portField(packet, 'dst')];
}

const tupleOf = (packet: Packet): Tuple => tupleFields(packet).map((field) => packet.read(field));
const reversed = (tuple: Tuple): Tuple => tuple.map((_, at) => tuple[at ^ 1] ?? 0n);
const same = (one: Tuple, other: Tuple): boolean => one.every((value, at) => value === other[at]);

/** The state that a packet's own headers suggest: a SYN with ACK is a reply, and a bare ACK is not the first. */
export function apparentState(packet: Packet): bigint {
  const protocol = packet.layout.ip?.protocol;
  if (protocol === undefined) return CT.inv;
  const [field, asking, answering] = QUERIES[protocol] ?? [];
  if (field && answering?.includes(packet.read(field))) return CT.est | CT.rpl;
  if (field) return asking?.includes(packet.read(field)) ? CT.new : CT.inv;
  const flags = Number(packet.read(FIELDS.tcp_flags));
  if (!(flags & TCP_FLAG.ack)) return CT.new;
  return flags & TCP_FLAG.syn ? CT.est | CT.rpl : CT.est;
}

/** The state of a packet that belongs to no connection. What can only be an answer opens none. */
export function strayState(packet: Packet): bigint {
  return apparentState(packet) & (CT.rpl | CT.inv) ? CT.inv : CT.new;
}

export function stateOf({ connection, isReply }: Found): bigint {
  return isReply ? CT.est | CT.rpl : connection.isAnswered ? CT.est : CT.new;
}

/** What any `nat` makes of a packet of this connection. */
export function translationIn({ connection: { sent, translated }, isReply }: Found, packet: Packet): Translation {
  const [before, after] = isReply ? [reversed(translated), reversed(sent)] : [sent, translated];
  const changed = tupleFields(packet).flatMap((field, at) => (before[at] === after[at] ? [] : { field, at }));
  return {
    terms: changed.map(({ field, at }) => ({ field, value: after[at] ?? 0n })),
    flags: changed.reduce((flags, { at }) => flags | (at % 2 === 0 ? CT.snat : CT.dnat), 0n),
  };
}

/** The packet with the addresses and ports of the connection's first. */
export function asFirstSent({ sent }: Connection, packet: Packet): Packet {
  return packet.withAll(tupleFields(packet).map((field, at) => ({ field, value: sent[at] ?? 0n })));
}

export class Connections {
  private readonly byZone = new Map<string, Connection[]>();

  /** A packet that `nat` has just changed still belongs to its connection, `last`. */
  find(zone: number, packet: Packet, last?: Found): Found | undefined {
    const [tuple, held] = [tupleOf(packet), this.in(zone, packet)];
    if (last && held.includes(last.connection)) {
      const { sent, translated } = last.connection;
      if (same(tuple, last.isReply ? reversed(sent) : translated)) return last;
    }
    for (const connection of held) {
      if (same(tuple, connection.sent)) return { connection, isReply: false };
      if (same(tuple, reversed(connection.translated))) return { connection, isReply: true };
    }
    return undefined;
  }

  /** Takes the packet as it came to the tracker and as it left, with the state that it had. */
  add(zone: number, before: Packet, after: Packet, flags: bigint): Found {
    const isReply = (flags & CT.rpl) !== 0n;
    const [sent, translated] = isReply
      ? [reversed(tupleOf(after)), reversed(tupleOf(before))]
      : [tupleOf(before), tupleOf(after)];
    const connection = { sent, translated, marks: [], isAnswered: (flags & CT.est) !== 0n };
    this.in(zone, before).unshift(connection);
    return { connection, isReply };
  }

  private in(zone: number, packet: Packet): Connection[] {
    const key = `${zone} ${packet.layout.ethertype} ${packet.layout.ip?.protocol}`;
    const held = this.byZone.get(key) ?? [];
    this.byZone.set(key, held);
    return held;
  }
}
