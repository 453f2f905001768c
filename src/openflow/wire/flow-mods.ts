/** Flow-mods. These carry whole tables, so they are written out for speed rather than composed of layouts. */
import { termOf } from '../match.ts';
import type { MessageOf } from '../messages.ts';
import {
  ALL_TABLES,
  FLOW_FLAG,
  type Flow,
  type FlowFilter,
  flow as flowOf,
  GROUP,
  type Match,
  PORT,
} from '../model.ts';
import { readInstructions, writeInstructions } from './actions.ts';
import { NXM_COOKIE, readNxmMatch, writeNxmMatch } from './extensible-match.ts';
import { refuse } from './faults.ts';
import { isExact, match as standardMatch } from './fixed-match.ts';
import { type Layout, oneOf, port, port16, u8 } from './layout.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

type FlowMod = MessageOf<'flow_mod'>;

export const NO_BUFFER = 0xffffffff;
const KEEP_COOKIE = 2n ** 64n - 1n;
const COMMANDS = ['add', 'modify', 'modify_strict', 'delete', 'delete_strict'] as const;
const command = oneOf(u8, COMMANDS);
const FLAGS_SINCE = { send_flow_rem: 1, check_overlap: 1, reset_counts: 3, no_packet_counts: 4, no_byte_counts: 4 };

/** The flags for the wire. An add resets the counters unasked before OpenFlow 1.2. */
function wireFlags(writer: Writer, message: FlowMod): number {
  const implied = writer.version < 3 && message.command === 'add' ? FLOW_FLAG.reset_counts : 0;
  const flags = message.flow.flags & ~implied;
  if (flags === 0) return 0;
  for (const [name, since] of Object.entries(FLAGS_SINCE)) {
    if (flags & FLOW_FLAG[name as keyof typeof FLOW_FLAG] && writer.version < since)
      refuse(writer, `has no ${name} flag`);
  }
  return flags;
}

export function checkFilter(writer: Writer, { cookieMask, outGroup = GROUP.ANY }: Partial<FlowFilter>): void {
  if (writer.version > 1) return;
  if (outGroup !== GROUP.ANY) refuse(writer, 'has no groups');
  if (cookieMask && !writer.nicira) refuse(writer, 'cannot select flows by cookie');
}

export function withCookie(match: Match, cookie = 0n, mask = 0n): Match {
  if (mask === 0n) return match;
  return [...match, { field: NXM_COOKIE, value: cookie & mask, mask: mask === KEEP_COOKIE ? undefined : mask }];
}

export function withoutCookie(match: Match): Pick<FlowFilter, 'match' | 'cookie' | 'cookieMask'> {
  const term = termOf(match, NXM_COOKIE);
  if (!term) return { match };
  return { match: match.filter((other) => other !== term), cookie: term.value, cookieMask: term.mask ?? KEEP_COOKIE };
}

interface Selection {
  cookieMask?: bigint;
  outPort?: number;
  outGroup?: number;
  buffer?: number;
}

function flowModOf(
  verb: FlowMod['command'],
  flow: Flow,
  { cookieMask, outPort, outGroup, buffer }: Selection,
): FlowMod {
  const message: Selection & Pick<FlowMod, 'type' | 'command' | 'flow'> = { type: 'flow_mod', command: verb, flow };
  if (cookieMask) message.cookieMask = cookieMask;
  if (outPort !== PORT.ANY) message.outPort = outPort;
  if (outGroup !== undefined && outGroup !== GROUP.ANY) message.outGroup = outGroup;
  if (buffer !== NO_BUFFER) message.buffer = buffer;
  return message;
}

function readFlowMod(reader: Reader): FlowMod {
  const cookie = reader.u64();
  const cookieMask = reader.u64();
  const table = reader.u8();
  const verb = command.read(reader);
  const idleTimeout = reader.u16();
  const hardTimeout = reader.u16();
  const priority = reader.u16();
  const selection = { cookieMask, buffer: reader.u32(), outPort: reader.u32(), outGroup: reader.u32() };
  const flags = reader.u16();
  const importance = reader.u16() * (reader.version >= 5 ? 1 : 0);
  const match = standardMatch.read(reader);
  const actions = readInstructions(reader);
  const flow = { table, priority, cookie, idleTimeout, hardTimeout, importance, flags, match, actions };
  return flowModOf(verb, flow, selection);
}

/** The part that all versions share, from the command to the output port. */
function writeCommand(writer: Writer, message: FlowMod, table: number): void {
  const { flow } = message;
  if (flow.importance && writer.version < 5) refuse(writer, 'has no importance; it came with OpenFlow 1.4');
  writer.u8(table);
  command.write(writer, message.command);
  writer.u16(flow.idleTimeout);
  writer.u16(flow.hardTimeout);
  writer.u16(flow.priority);
  writer.u32(message.buffer ?? NO_BUFFER);
  port.write(writer, message.outPort ?? PORT.ANY);
}

export const flowMod: Layout<FlowMod> = {
  read: readFlowMod,
  write(writer, message) {
    const { flow } = message;
    writer.u64(flow.cookie);
    writer.u64(message.cookieMask ?? 0n);
    writeCommand(writer, message, flow.table);
    writer.u32(message.outGroup ?? GROUP.ANY);
    writer.u16(wireFlags(writer, message));
    writer.u16(flow.importance);
    standardMatch.write(writer, flow.match);
    writeInstructions(writer, flow.actions, flow.match);
  },
};

function checkPlain(writer: Writer, { flow, command: verb }: FlowMod): void {
  const anyTable = flow.table === ALL_TABLES && verb !== 'add';
  if (flow.table !== 0 && !anyTable) refuse(writer, `has only one table, so there is no table ${flow.table}`);
  if (verb === 'add' && flow.priority !== 0xffff && isExact(writer, flow.match)) {
    refuse(writer, 'gives a flow that matches every field priority 65535, whatever is asked');
  }
}

/** OpenFlow 1.0's flow-mod, or with `extensible` Nicira's, which has the match at the end. */
export function flowMod10(extensible: boolean): Layout<FlowMod> {
  return {
    read(reader) {
      const fixed = extensible ? undefined : standardMatch.read(reader);
      const [cookie, given, verb] = [reader.u64(), reader.u8(), command.read(reader)];
      const head = { idleTimeout: reader.u16(), hardTimeout: reader.u16(), priority: reader.u16() };
      const selection = { buffer: reader.u32(), outPort: port16.read(reader) };
      const flags = reader.u16();
      if (flags > 3 && reader.version === 1) reader.unfamiliar('flow flags');
      const length = extensible ? reader.u16() : 0;
      reader.skip(extensible ? 6 : 0);
      const { cookieMask, ...filter } = withoutCookie(fixed ?? readNxmMatch(reader, length));
      const table = fixed && given === 0 && verb !== 'add' ? ALL_TABLES : given;
      const flow = flowOf({ table, cookie, ...head, flags, ...filter, actions: readInstructions(reader) });
      return flowModOf(verb, flow, { ...selection, cookieMask });
    },
    write(writer, message) {
      const { flow } = message;
      const cookieMask = message.command === 'add' ? 0n : message.cookieMask;
      checkFilter(writer, { cookieMask, outGroup: message.outGroup });
      if (!extensible) {
        checkPlain(writer, message);
        standardMatch.write(writer, flow.match);
      }
      writer.u64(cookieMask ? KEEP_COOKIE : flow.cookie);
      writeCommand(writer, message, extensible ? flow.table : 0);
      writer.u16(wireFlags(writer, message));
      if (extensible) writeNxmMatch(writer, writer.skip(8), withCookie(flow.match, flow.cookie, cookieMask));
      writeInstructions(writer, flow.actions, flow.match);
    },
  };
}
