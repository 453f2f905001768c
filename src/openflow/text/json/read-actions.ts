/** Actions and instructions as objects. Any version takes any spelling; the job refuses what it cannot express. */
import { FIELDS } from '../../fields.ts';
import { type Action, type Match, PORT, type Subfield } from '../../model.ts';
import { actionList } from '../../wire/actions.ts';
import { Reader } from '../../wire/reader.ts';
import { SIMPLE_ACTIONS, type SimpleAction } from './action-table.ts';
import type { Input } from './input.ts';
import { EXPERIMENTER_TYPE, MAX_LENGTHS, OF, QUEUES } from './names.ts';
import { fieldCalled, readData, readPort, readTerm } from './read-values.ts';
import type { Target } from './target.ts';

export interface Scope {
  readonly target: Target;
  readonly match: Match;
}

type ActionReader = readonly [keys: readonly string[], read: (input: Input, scope: Scope) => Action | Action[]];

/** A dump has these, and an action may be sent back as it was shown. */
const SHOWN_ONLY = ['len', 'text'];
const LONGEST_ACTION = 0xfff8;

/** A switch runs instructions in this order however they are listed (OpenFlow 1.3, section 5.9). */
const STAGES = ['METER', 'APPLY_ACTIONS', 'CLEAR_ACTIONS', 'WRITE_ACTIONS', 'WRITE_METADATA', 'GOTO_TABLE'];

function simpleReader({ type, argument }: SimpleAction): ActionReader {
  const read = (input: Input, { target }: Scope): object => {
    if (!argument) return { type };
    const given = input.get(argument.key);
    if ('member' in argument) return { type, [argument.member]: given.number(argument.bits, argument.constants) };
    const { value, mask = argument.field.fullMask } = readTerm(argument.field, given, target);
    return mask === argument.field.fullMask ? { type, value } : given.fail('this action takes no mask');
  };
  return [argument ? [argument.key] : [], read as ActionReader[1]];
}

function readOutput(input: Input, { target }: Scope): Action {
  const port = readPort(input.get('port'), target);
  const maxLength = input.get('max_len').or('MAX').number(16, MAX_LENGTHS);
  return port === PORT.CONTROLLER ? { type: 'output', port, maxLength } : { type: 'output', port };
}

function readEnqueue(input: Input, { target }: Scope): Action {
  const queue = input.get('queue_id').or(0n).number(32, QUEUES);
  return { type: 'enqueue', port: readPort(input.get('port'), target), queue };
}

function readSetField(input: Input, { target, match }: Scope): Action {
  const field = fieldCalled(input.get('field').text(), input.get('field'), target, match);
  const term = readTerm(field, input.get('value'), target);
  const apart = input.get('mask').or(null);
  if (apart.value !== null && term.mask !== undefined) apart.fail('the value has a mask already');
  const mask = (apart.value === null ? term.mask : readTerm(field, apart, target).value) ?? field.fullMask;
  if (mask === field.fullMask) return { type: 'set_field', field, value: term.value };
  return { type: 'set_field', field, value: term.value & mask, mask };
}

function readCopyField(input: Input, { target }: Scope): Action {
  const side = (name: string): Subfield => {
    const id = input.get(`${name}_oxm_id`);
    const offset = input.get(`${name}_offset`).or(0n).number(16);
    return { field: fieldCalled(id.text(), id, target), offset, bits: input.get('n_bits').number(16) };
  };
  return { type: 'move', from: side('src'), to: side('dst') };
}

function readWriteMetadata(input: Input): Action {
  const whole = FIELDS.metadata.fullMask;
  const mask = input.get('metadata_mask').or(whole).integer(64);
  const value = input.get('metadata').integer(64) & mask;
  return mask === whole ? { type: 'write_metadata', value } : { type: 'write_metadata', value, mask };
}

/** It passes through the codec, so that an extension that Weft knows is checked and stored by its name. */
export function experimenterAction(input: Input, data: Uint8Array, { target }: Scope): Action[] {
  const bytes = new Uint8Array(8 + Math.ceil(data.length / 8) * 8);
  if (bytes.length > LONGEST_ACTION) input.get('data').fail('an action holds less than 64 KB');
  const head = new DataView(bytes.buffer);
  head.setUint16(0, EXPERIMENTER_TYPE);
  head.setUint16(2, bytes.length);
  head.setUint32(4, input.get('experimenter').number(32));
  bytes.set(data, 8);
  return [...actionList.read(new Reader(bytes, target.version ?? OF['1.3']))];
}

function readWriteActions(input: Input, scope: Scope): Action[] {
  const actions = readActions(input.get('actions'), scope);
  return actions.length > 0 ? [{ type: 'write_actions', actions }] : [];
}

function readClearActions(input: Input): Action {
  const actions = input.get('actions');
  return actions.list().length > 0 ? actions.fail('CLEAR_ACTIONS holds no actions') : { type: 'clear_actions' };
}

const READERS: Readonly<Record<string, ActionReader>> = {
  ...Object.fromEntries(SIMPLE_ACTIONS.toReversed().map((action) => [action.name, simpleReader(action)])),
  OUTPUT: [['port', 'max_len'], readOutput],
  ENQUEUE: [['port', 'queue_id'], readEnqueue],
  SET_FIELD: [['field', 'value', 'mask'], readSetField],
  COPY_FIELD: [['n_bits', 'src_offset', 'dst_offset', 'src_oxm_id', 'dst_oxm_id'], readCopyField],
  EXPERIMENTER: [
    ['experimenter', 'data', 'data_type'],
    (input, scope) => experimenterAction(input, readData(input), scope),
  ],
  WRITE_METADATA: [['metadata', 'metadata_mask'], readWriteMetadata],
  APPLY_ACTIONS: [['actions'], (input, scope) => readActions(input.get('actions'), scope)],
  WRITE_ACTIONS: [['actions'], readWriteActions],
  CLEAR_ACTIONS: [['actions'], readClearActions],
};

export function readAction(input: Input, scope: Scope): Action | Action[] {
  const [keys, read] = input.get('type').choice('action', READERS);
  return read(input.only(['type', ...keys], SHOWN_ONLY), scope);
}

function readPlaced(input: Input, scope: Scope): Action[] {
  const { readShown = readAction, places } = scope.target;
  const actions = [readShown(input, scope)].flat();
  for (const action of actions) if (!places?.has(action)) places?.set(action, input);
  return actions;
}

export function readActions(input: Input, scope: Scope): Action[] {
  return input.list().flatMap((action) => readPlaced(action, scope));
}

/** A reply may name an action by its first word, or by its only key. */
function nameOf(input: Input): string | undefined {
  if (typeof input.value === 'string') return input.value.split(':', 1)[0];
  return input.has('WRITE_ACTIONS') ? 'WRITE_ACTIONS' : input.get('type').text();
}

function stageOf(input: Input): number {
  const stage = STAGES.indexOf(nameOf(input)?.toUpperCase() ?? '');
  return stage < 0 ? STAGES.indexOf('APPLY_ACTIONS') : stage;
}

/** What a flow does: its `actions`, among which instructions may stand, or its `instructions`. */
export function readInstructions(body: Input, scope: Scope): Action[] {
  const [actions, instructions] = [body.get('actions').list(), body.get('instructions').list()];
  if (actions.length > 0 && instructions.length > 0) body.fail('give "actions" or "instructions", not both');
  const ordered = [...actions, ...instructions].sort((a, b) => stageOf(a) - stageOf(b));
  return ordered.flatMap((action) => readPlaced(action, scope));
}
