/** Action lists, and the instructions that hold them from OpenFlow 1.1 on. */
import type { Action, Match } from '../model.ts';
import { actionForms } from './action-forms.ts';
import { InexpressibleError, refuse, Unfamiliar, WireError } from './faults.ts';
import { type Layout, optional, pad, struct, u8, u32, u64 } from './layout.ts';
import type { Reader } from './reader.ts';
import { withShortHeaders } from './short-headers.ts';
import { KnownPacket, translate } from './translate.ts';
import type { Writer } from './writer.ts';

const EXPERIMENTER_ACTION = 0xffff;
/** As in Open vSwitch. It also keeps a hostile message from exhausting the stack. */
const MAX_NESTING = 100;

/** Writes a nested list that `spell` has already translated. */
const nested: Layout<readonly Action[]> = {
  read(reader) {
    if (++reader.depth > MAX_NESTING) reader.fail(`actions are nested more than ${MAX_NESTING} deep`);
    const actions = readActions(reader, []);
    reader.depth--;
    return actions;
  },
  write(writer, actions) {
    for (const action of actions) writeForm(writer, action);
  },
};

const FORMS = actionForms(nested);

function readKnown(reader: Reader, type: number): Action | undefined {
  const { version, end, depth } = reader;
  const vendor = type === EXPERIMENTER_ACTION ? reader.u32() : undefined;
  if (vendor !== undefined && reader.left < 2) return undefined;
  const form = vendor === undefined ? FORMS.standard(version, type) : FORMS.extension(version, vendor, reader.u16());
  try {
    const body = form?.body.read(reader);
    return (!form || (body && 'type' in body) ? body : { type: form.name, ...body }) as Action | undefined;
  } catch (error) {
    // A vendor may have changed its layout, and one such action must not cost a whole dump.
    if (!(error instanceof (vendor === undefined ? Unfamiliar : WireError))) throw error;
    reader.end = end;
    reader.depth = depth;
    return undefined;
  }
}

/** Starts on the type of an action or instruction, and confines reading to it. */
function enter(reader: Reader, start: number, what: string): number {
  const length = reader.u16();
  if (length < 8 || length % 8 !== 0) reader.fail(`${what} of ${length} bytes is not a positive multiple of 8`);
  return reader.enter(start, length, what);
}

function whole(reader: Reader, start: number): Uint8Array {
  reader.offset = start;
  return reader.bytes();
}

function readActions(reader: Reader, actions: Action[]): Action[] {
  while (reader.offset < reader.end) {
    const start = reader.offset;
    const type = reader.u16();
    const outer = enter(reader, start, 'an action');
    actions.push(readKnown(reader, type) ?? { type: 'unknown_action', bytes: whole(reader, start) });
    reader.leave(outer);
  }
  return actions;
}

const LACKS: Partial<Record<Action['type'], string>> = {
  group: 'has no groups',
  meter: 'has no meters',
  goto_table: 'has no goto_table, since it has no instructions',
  write_metadata: 'has no metadata',
  write_actions: 'has no action set, and so no write_actions',
  clear_actions: 'has no action set, and so no clear_actions',
  unknown_instruction: 'has no instructions',
};

function refuseAction(writer: Writer, { type }: Action): never {
  const misplaced = writer.version >= (INSTRUCTIONS.get(type)?.since ?? 7);
  if (misplaced) refuse(writer, `has ${type} only as an instruction of a flow, not inside a list of actions`);
  refuse(writer, LACKS[type] ?? `has no ${type} action`);
}

function writeRaw(writer: Writer, bytes: Uint8Array): void {
  if (bytes.length % 8 !== 0 || bytes.length !== (bytes[2] ?? 1) * 256 + (bytes[3] ?? 0)) {
    throw new InexpressibleError('A raw action or instruction must give its own length, a multiple of 8 bytes');
  }
  writer.bytes(bytes);
}

function writeForm(writer: Writer, action: Action): void {
  if (action.type === 'unknown_action') {
    writeRaw(writer, action.bytes);
    return;
  }
  const { code, body } = FORMS.toWrite(writer, action.type, action) ?? refuseAction(writer, action);
  const start = writer.length;
  writer.u16(typeof code === 'number' ? code : EXPERIMENTER_ACTION);
  writer.skip(2);
  if (typeof code !== 'number') {
    writer.u32(code.vendor);
    writer.u16(code.subtype);
  }
  body.write(writer, withShortHeaders(action));
  writer.align(start);
  writer.setLength(start + 2, start);
}

/** Hands `emit` the dialect's spelling of the actions. */
function spell(writer: Writer, actions: readonly Action[], packet: KnownPacket, emit: typeof writeForm): void {
  for (let index = 0; index < actions.length; index++) {
    const action = actions[index] as Action;
    const translated = translate(writer, action, actions[index + 1], packet);
    if (translated) for (const part of translated) emit(writer, part);
    else if (action.type === 'clone' || action.type === 'ct') {
      const inner: Action[] = [];
      spell(writer, action.actions, packet.copy(), (_, part) => inner.push(part));
      emit(writer, { ...action, actions: inner });
    } else emit(writer, action);
    packet.follow(action);
  }
}

/** The actions of a bucket or a packet-out, up to the end of the enclosing structure. */
export const actionList: Layout<readonly Action[]> = {
  read: (reader) => readActions(reader, []),
  write: (writer, actions) => spell(writer, actions, new KnownPacket(undefined), writeForm),
};

interface Instruction {
  readonly code: number;
  readonly since: number;
  /** Its place in the order of execution (OpenFlow 1.3, section 5.9). */
  readonly rank: number;
  readonly body: Layout<object>;
}

const APPLY = { code: 4, rank: 1 };
const WRITE_ACTIONS = 3;
const INSTRUCTIONS = new Map<Action['type'], Instruction>([
  ['meter', { code: 6, since: 4, rank: 0, body: struct({ meter: u32 }) }],
  ['clear_actions', { code: 5, since: 2, rank: 2, body: struct({ _: pad(4) }) }],
  ['write_actions', { code: WRITE_ACTIONS, since: 2, rank: 3, body: struct({ _: pad(4), actions: nested }) }],
  [
    'write_metadata',
    { code: 2, since: 2, rank: 4, body: struct({ _: pad(4), value: u64, mask: optional(u64, 2n ** 64n - 1n) }) },
  ],
  ['goto_table', { code: 1, since: 2, rank: 5, body: struct({ table: u8, _: pad(3) }) }],
]);
const INSTRUCTION_TYPES = new Map(
  [...INSTRUCTIONS].map(([type, instruction]) => [instruction.code, { type, ...instruction }]),
);

/** OpenFlow 1.5 turned `meter` into an action. */
function instructionFor(version: number, { type }: Action): Instruction | undefined {
  const instruction = INSTRUCTIONS.get(type);
  return instruction && version >= instruction.since && (type !== 'meter' || version < 6) ? instruction : undefined;
}

/** A flow's actions and instructions, in the order of execution whatever their order on the wire. */
export function readInstructions(reader: Reader): readonly Action[] {
  if (reader.version === 1) return readActions(reader, []).slice();
  const actions: Action[] = [];
  let highest = 0;
  let ordered = true;
  while (reader.offset < reader.end) {
    const start = reader.offset;
    const code = reader.u16();
    const outer = enter(reader, start, 'an instruction');
    const known = INSTRUCTION_TYPES.get(code);
    if (code === APPLY.code) {
      reader.skip(4);
      readActions(reader, actions);
    } else if (known) actions.push({ type: known.type, ...known.body.read(reader) } as Action);
    else actions.push({ type: 'unknown_instruction', bytes: whole(reader, start) });
    reader.leave(outer);
    const rank = code === APPLY.code ? APPLY.rank : (known?.rank ?? highest);
    ordered &&= rank >= highest;
    highest = rank;
  }
  const rankOf = (action: Action): number => instructionFor(reader.version, action)?.rank ?? APPLY.rank;
  // The copy sheds the spare capacity of a grown array.
  return ordered ? actions.slice() : actions.toSorted((a, b) => rankOf(a) - rankOf(b));
}

function writeInstruction(writer: Writer, code: number, writeBody: () => void): void {
  const start = writer.length;
  writer.u16(code);
  writer.skip(2);
  writeBody();
  writer.setLength(start + 2, start);
}

function checkOrder(version: number, actions: readonly Action[]): void {
  let previous: Action | undefined;
  let highest = -1;
  for (const action of actions) {
    if (action.type === 'unknown_instruction') continue;
    const rank = instructionFor(version, action)?.rank ?? APPLY.rank;
    if (previous && (rank < highest || (rank === highest && rank !== APPLY.rank))) {
      const order = 'meter, actions, clear_actions, write_actions, write_metadata, goto_table';
      throw new InexpressibleError(`${action.type} cannot follow ${previous.type}: a switch runs ${order}, each once`);
    }
    previous = action;
    highest = rank;
  }
}

export function writeInstructions(writer: Writer, actions: readonly Action[], match: Match): void {
  const packet = new KnownPacket(match);
  if (writer.version === 1) spell(writer, actions, packet, writeForm);
  else writeAsInstructions(writer, actions, packet);
}

function writeAsInstructions(writer: Writer, actions: readonly Action[], packet: KnownPacket): void {
  const { version } = writer;
  checkOrder(version, actions);
  const isApplied = (action: Action): boolean =>
    action.type !== 'unknown_instruction' && !instructionFor(version, action);
  let applied = false;
  for (const action of actions) {
    const instruction = instructionFor(version, action);
    if (action.type === 'unknown_instruction') writeRaw(writer, action.bytes);
    else if (action.type === 'write_actions') {
      writeInstruction(writer, WRITE_ACTIONS, () => {
        writer.skip(4);
        spell(writer, action.actions, packet.copy(), writeForm);
      });
    } else if (instruction) writeInstruction(writer, instruction.code, () => instruction.body.write(writer, action));
    else if (!applied) {
      applied = true;
      writeInstruction(writer, APPLY.code, () => {
        writer.skip(4);
        spell(writer, actions.filter(isApplied), packet, writeForm);
      });
    }
  }
}
