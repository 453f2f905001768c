/** What a switch says about its flows: dumps, aggregates, removal notices and monitor updates, with their requests. */
import { NOT_COUNTED } from '../counters.ts';
import type { Counters, FlowMonitor, FlowStats, FlowUpdate, MessageOf } from '../messages.ts';
import { ALL_TABLES, type Flow, type FlowFilter, flow as flowOf, GROUP, type Match, PORT } from '../model.ts';
import { readInstructions, writeInstructions } from './actions.ts';
import { oxmMatch, readNxmMatch, writeNxmMatch } from './extensible-match.ts';
import { match as standardMatch } from './fixed-match.ts';
import { checkFilter, withCookie, withoutCookie } from './flow-mods.ts';
import {
  type Layout,
  LENGTH,
  mapped,
  oneOf,
  optional,
  pad,
  port,
  since,
  sized,
  struct,
  u8,
  u16,
  u32,
  u64,
} from './layout.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

export const age = struct({ seconds: u32, nanoseconds: u32 });
export const counters = struct({ packets: u64, bytes: u64 });
const table = optional(u8, ALL_TABLES);
const outPort = optional(port, PORT.ANY);
const outGroup = optional(u32, GROUP.ANY);

const filter11 = struct({
  table,
  _1: pad(3),
  outPort,
  outGroup,
  _2: pad(4),
  cookie: optional(u64, 0n),
  cookieMask: optional(u64, 0n),
  match: standardMatch,
});
const filter10 = struct({ match: standardMatch, table, _: pad(1), outPort });

export const flowFilter: Layout<FlowFilter> = mapped<FlowFilter, FlowFilter>(
  since(2, filter11, filter10),
  (filter) => (filter.cookieMask ? { cookie: 0n, ...filter } : filter),
  (filter, writer) => {
    checkFilter(writer, filter);
    return filter;
  },
);

const niciraFilterHead = struct({ outPort, length: u16, table, _: pad(3) });

export const niciraFlowFilter: Layout<FlowFilter> = {
  read(reader) {
    const { length, ...head } = niciraFilterHead.read(reader);
    return { ...head, ...withoutCookie(readNxmMatch(reader, length)) };
  },
  write(writer, filter) {
    checkFilter(writer, filter);
    const start = writer.length;
    niciraFilterHead.write(writer, { outPort: filter.outPort, length: 0, table: filter.table });
    writeNxmMatch(writer, start + 2, withCookie(filter.match, filter.cookie, filter.cookieMask));
  },
};

interface Totals extends Counters {
  readonly seconds: number;
  readonly nanoseconds: number;
  readonly flows: number;
}

const OXS_CLASS = 0x8002;
const oxsHeader = (number: number, bytes: number): number => OXS_CLASS * 0x10000 + number * 512 + bytes;
const OXS = { duration: oxsHeader(0, 8), flows: oxsHeader(3, 4), packets: oxsHeader(4, 8), bytes: oxsHeader(5, 8) };
const NOT_TIMED = 0xffffffff;

/** The extensible statistics of OpenFlow 1.5. Those that are given are written. */
const statistics: Layout<Partial<Totals>> & { read(reader: Reader): Totals } = {
  read(reader) {
    const start = reader.skip(2);
    const outer = reader.enter(start, reader.u16(), 'a list of statistics');
    const totals = { seconds: NOT_TIMED, nanoseconds: NOT_TIMED, flows: 0, packets: NOT_COUNTED, bytes: NOT_COUNTED };
    while (reader.left > 0) {
      const header = reader.u32();
      if (header === OXS.duration) {
        totals.seconds = reader.u32();
        totals.nanoseconds = reader.u32();
      } else if (header === OXS.flows) totals.flows = reader.u32();
      else if (header === OXS.packets) totals.packets = reader.u64();
      else if (header === OXS.bytes) totals.bytes = reader.u64();
      else reader.skip(header & 0xff);
    }
    reader.leave(outer);
    reader.align(start);
    return totals;
  },
  write(writer, { seconds = NOT_TIMED, nanoseconds = 0, flows, packets = NOT_COUNTED, bytes = NOT_COUNTED }) {
    const start = writer.skip(4);
    if (seconds !== NOT_TIMED) for (const word of [OXS.duration, seconds, nanoseconds]) writer.u32(word);
    if (flows !== undefined) for (const word of [OXS.flows, flows]) writer.u32(word);
    for (const [header, count] of [
      [OXS.packets, packets],
      [OXS.bytes, bytes],
    ] as const) {
      if (count === NOT_COUNTED) continue;
      writer.u32(header);
      writer.u64(count);
    }
    writer.setLength(start + 2, start);
    writer.align(start);
  },
};

const totals = statistics as Layout<Totals>;

export const aggregate: Layout<Counters & { flows: number }> = since(
  6,
  mapped(
    totals,
    ({ packets, bytes, flows }) => ({ packets, bytes, flows }),
    (sums) => sums as Totals,
  ),
  struct({ $counters: counters, flows: u32, _: pad(4) }),
);

/** Every version's entry of a dump has the same members; these say where each version puts them. */
type Dump = 'fixed' | 'nicira' | 'standard' | 'described';

function readEntry(reader: Reader, dump: Dump): FlowStats {
  const { version } = reader;
  const start = reader.offset;
  const outer = reader.enter(start, reader.u16(), 'a flow');
  reader.skip(dump === 'described' ? 2 : 0);
  const number = reader.u8();
  reader.skip(1);
  let match: Match = dump === 'fixed' ? standardMatch.read(reader) : [];
  let seconds = dump === 'described' ? 0 : reader.u32();
  let nanoseconds = dump === 'described' ? 0 : reader.u32();
  const priority = reader.u16();
  const idleTimeout = reader.u16();
  const hardTimeout = reader.u16();
  const flagsOrLength = reader.u16();
  const importance = reader.u16() * (version >= 5 ? 1 : 0);
  reader.skip(dump === 'described' ? 0 : 2);
  const cookie = reader.u64();
  let packets = dump === 'described' ? 0n : reader.u64();
  let bytes = dump === 'described' ? 0n : reader.u64();
  if (dump !== 'fixed') match = dump === 'nicira' ? readNxmMatch(reader, flagsOrLength) : standardMatch.read(reader);
  if (dump === 'described') ({ seconds, nanoseconds, packets, bytes } = totals.read(reader));
  const actions = readInstructions(reader);
  reader.leave(outer);
  const flags = version >= 4 ? flagsOrLength : 0;
  const flow: Flow = { table: number, priority, cookie, idleTimeout, hardTimeout, importance, flags, match, actions };
  return { seconds, nanoseconds, packets, bytes, flow };
}

function writeEntry(writer: Writer, stats: FlowStats, dump: Dump): void {
  const { flow } = stats;
  const start = writer.skip(dump === 'described' ? 4 : 2);
  writer.u8(flow.table);
  writer.skip(1);
  if (dump === 'fixed') standardMatch.write(writer, flow.match);
  if (dump !== 'described') age.write(writer, stats);
  writer.u16(flow.priority);
  writer.u16(flow.idleTimeout);
  writer.u16(flow.hardTimeout);
  const flagsOrLength = writer.length;
  writer.u16(writer.version >= 4 ? flow.flags : 0);
  writer.u16(writer.version >= 5 ? flow.importance : 0);
  writer.skip(dump === 'described' ? 0 : 2);
  writer.u64(flow.cookie);
  if (dump !== 'described') counters.write(writer, stats);
  if (dump === 'nicira') writeNxmMatch(writer, flagsOrLength, flow.match);
  else if (dump !== 'fixed') standardMatch.write(writer, flow.match);
  if (dump === 'described') statistics.write(writer, stats);
  writeInstructions(writer, flow.actions, flow.match);
  writer.setLength(start, start);
}

export function flowEntry(dump: Dump): Layout<FlowStats> {
  return { read: (reader) => readEntry(reader, dump), write: (writer, stats) => writeEntry(writer, stats, dump) };
}

type Removal = Omit<MessageOf<'flow_removed'>, 'type'>;
type FlatRemoval = Omit<FlowStats, 'flow'> & Partial<Flow> & { reason: number };

function removal(flat: Layout<FlatRemoval>): Layout<Removal> {
  return mapped(
    flat,
    ({ reason, seconds, nanoseconds, packets, bytes, ...parts }) => ({
      reason,
      stats: { seconds, nanoseconds, packets, bytes, flow: flowOf(parts) },
    }),
    ({ reason, stats }) => ({ reason, ...stats, ...stats.flow }),
  );
}

const removalHead = { cookie: u64, priority: u16, reason: u8 };
const timeouts = { idleTimeout: u16, hardTimeout: u16 };
const removal15 = struct({
  table: u8,
  reason: u8,
  priority: u16,
  ...timeouts,
  cookie: u64,
  match: oxmMatch,
  $totals: totals,
});
const removal11 = struct({
  ...removalHead,
  table: u8,
  $age: age,
  idleTimeout: u16,
  hardTimeout: since(3, u16, pad(2)),
  $counters: counters,
  match: standardMatch,
});
const removal10 = struct({
  match: standardMatch,
  ...removalHead,
  _1: pad(1),
  $age: age,
  idleTimeout: u16,
  _2: pad(2),
  $counters: counters,
});

export const flowRemoved = removal(since(6, removal15, since(2, removal11, removal10)));

/** Nicira counts tables from 1 here, so that 0 can mean "not known". */
const niciraRemovalHead = struct({
  ...removalHead,
  table: mapped(
    u8,
    (number) => Math.max(0, number - 1),
    (number) => number + 1,
  ),
  $age: age,
  idleTimeout: u16,
  length: u16,
  $counters: counters,
});

export const niciraFlowRemoved = removal({
  read(reader) {
    const { length, ...head } = niciraRemovalHead.read(reader);
    return { ...head, match: readNxmMatch(reader, length) };
  },
  write(writer, flat) {
    const start = writer.length;
    niciraRemovalHead.write(writer, { ...flat, ...flowOf(flat), length: 0 });
    writeNxmMatch(writer, start + 22, flat.match ?? []);
  },
});

export const flowMonitor: Layout<FlowMonitor> = mapped(
  struct({ id: u32, outPort, outGroup, flags: u16, table, command: u8, match: oxmMatch }),
  ({ id, flags, command, ...filter }): FlowMonitor => ({ id, flags, command, filter }),
  ({ filter, ...monitor }) => ({ table: undefined, outPort: undefined, outGroup: undefined, ...monitor, ...filter }),
);

const event = oneOf(u16, ['initial', 'added', 'removed', 'modified', 'abbreviated', 'paused', 'resumed']);
const updateHead = struct({
  table: u8,
  reason: u8,
  ...timeouts,
  priority: u16,
  _: pad(4),
  cookie: u64,
  match: oxmMatch,
});

export const flowUpdate: Layout<FlowUpdate> = sized('a flow update', 0, {
  read(reader): FlowUpdate {
    LENGTH.read(reader);
    const kind = event.read(reader);
    if (kind === 'abbreviated') return { event: kind, xid: reader.u32() };
    if (kind === 'paused' || kind === 'resumed') return { event: kind };
    const { reason, ...parts } = updateHead.read(reader);
    return { event: kind, reason, flow: flowOf({ ...parts, actions: readInstructions(reader) }) };
  },
  write(writer, update) {
    LENGTH.write(writer, undefined);
    event.write(writer, update.event);
    if (!('flow' in update)) return writer.u32('xid' in update ? update.xid : 0);
    updateHead.write(writer, { ...update.flow, reason: update.reason });
    writeInstructions(writer, update.flow.actions, update.flow.match);
  },
});
