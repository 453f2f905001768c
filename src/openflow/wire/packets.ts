/** Packets between switch and controller. */
import { FIELDS } from '../fields.ts';
import { canonicalMatch, termOf } from '../match.ts';
import type { MessageOf } from '../messages.ts';
import { type Match, PORT } from '../model.ts';
import { actionList } from './actions.ts';
import { nxmTerms, oxmMatch, readNxmMatch } from './extensible-match.ts';
import { refuse } from './faults.ts';
import { NO_BUFFER } from './flow-mods.ts';
import {
  type Layout,
  mapped,
  measured,
  optional,
  pad,
  port,
  port16,
  properties,
  rest,
  since,
  struct,
  u8,
  u16,
  u32,
  u64,
  within,
} from './layout.ts';

type PacketIn = Omit<MessageOf<'packet_in'>, 'type'>;
type PacketOut = Omit<MessageOf<'packet_out'>, 'type'>;

const buffer = optional(u32, NO_BUFFER);
const NO_COOKIE = 2n ** 64n - 1n;

function withPort(match: Match, inPort: number): Match {
  return termOf(match, FIELDS.in_port)
    ? match
    : canonicalMatch([{ field: FIELDS.in_port, value: BigInt(inPort) }, ...match]);
}

function portIn(match: Match, otherwise: number): number {
  return Number(termOf(match, FIELDS.in_port)?.value ?? otherwise);
}

/** Fills in what a version's packet-in leaves out. */
function completed(given: Partial<PacketIn>): PacketIn {
  const { data = new Uint8Array(), match = [], inPort } = given;
  return {
    totalLength: data.length,
    reason: 0,
    table: 0,
    cookie: NO_COOKIE,
    ...given,
    inPort: inPort ?? portIn(match, PORT.ANY),
    match: inPort === undefined ? match : withPort(match, inPort),
    data,
  };
}

function packetInOf(layout: Layout<Partial<PacketIn>>): Layout<PacketIn> {
  return mapped(layout, completed, (packet) => ({ ...packet, match: withPort(packet.match, packet.inPort) }));
}

const head = { buffer, totalLength: u16, reason: u8, table: u8 };
const logicalAndPhysical: Layout<{ inPort: number }> = {
  read: struct({ inPort: u32, _physical: pad(4) }).read,
  write(writer, { inPort }) {
    writer.u32(inPort);
    writer.u32(inPort);
  },
};
const packetIn10 = struct({ buffer, totalLength: u16, inPort: port16, reason: u8, _: pad(1), data: rest });
const packetIn11 = struct({ buffer, $ports: logicalAndPhysical, totalLength: u16, reason: u8, table: u8, data: rest });
const packetIn12 = struct({ ...head, cookie: since<bigint>(4, u64), match: oxmMatch, _: pad(2), data: rest });

export const packetIn = packetInOf(since(3, packetIn12, since(2, packetIn11, packetIn10)));

const niciraHead = struct({ ...head, cookie: u64, length: u16, _: pad(6) });

/** Open vSwitch sends these two only to a controller that asks for them, so they are never written. */
export const niciraPacketIn: Layout<PacketIn> = {
  read(reader) {
    const { length, ...given } = niciraHead.read(reader);
    const match = readNxmMatch(reader, length);
    reader.skip(2);
    return completed({ ...given, match, data: reader.bytes() });
  },
  write: packetIn.write,
};

export const niciraPacketIn2 = packetInOf(
  properties<PacketIn>({
    0: ['data', struct({ data: rest })],
    1: ['totalLength', struct({ totalLength: u32 })],
    2: ['buffer', struct({ buffer })],
    3: ['table', struct({ table: u8 })],
    4: ['cookie', struct({ _: pad(4), cookie: u64 })],
    5: ['reason', struct({ reason: u8 })],
    6: ['match', struct({ match: nxmTerms })],
  }),
);

export const packetOut: Layout<PacketOut> = {
  read(reader) {
    const { version } = reader;
    const given = buffer.read(reader);
    const inPort = version < 6 ? port.read(reader) : PORT.CONTROLLER;
    const length = reader.u16();
    reader.skip(version === 1 ? 0 : version < 6 ? 6 : 2);
    const match = version < 6 ? [] : oxmMatch.read(reader);
    return {
      ...(given === undefined ? {} : { buffer: given }),
      inPort: portIn(match, inPort),
      ...(match.some((term) => term.field !== FIELDS.in_port) && { match }),
      actions: within(reader, length, 'a list of actions', actionList),
      data: reader.bytes(),
    };
  },
  write(writer, packet) {
    const { version } = writer;
    const { match = [] } = packet;
    const extra = match.find((term) => term.field !== FIELDS.in_port);
    if (extra && version < 6)
      refuse(writer, `cannot send a packet with ${extra.field.name} set; that came with OpenFlow 1.5`);
    buffer.write(writer, packet.buffer);
    if (version < 6) port.write(writer, packet.inPort);
    const lengthAt = writer.skip(version === 1 ? 2 : version < 6 ? 8 : 4);
    if (version >= 6) oxmMatch.write(writer, withPort(match, packet.inPort));
    measured(writer, lengthAt, actionList, packet.actions);
    writer.bytes(packet.data);
  },
};
