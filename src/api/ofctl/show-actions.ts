/** Actions and instructions in a reply: as words up to OpenFlow 1.3, and as objects from 1.4. */
import { FIELDS } from '../../openflow/fields.ts';
import { type Action, PORT, type Version } from '../../openflow/model.ts';
import { formatAction } from '../../openflow/text/index.ts';
import { type Argument, SIMPLE_ACTIONS, type SimpleAction } from '../../openflow/text/json/action-table.ts';
import {
  EXPERIMENTER_TYPE,
  fieldName,
  MAX_LENGTHS,
  nameOrNumber,
  OF,
  showPort,
} from '../../openflow/text/json/names.ts';
import type { Json, JsonObject } from './json.ts';
import { showValue } from './show-match.ts';
import { base64, NO_PIECE, Piece } from './wire-entries.ts';

const BY_TYPE = new Map(SIMPLE_ACTIONS.toReversed().map((row) => [row.type, row]));

const APPLY_ACTIONS = 4;
const INSTRUCTION_TYPES = new Map<number, Action['type']>([
  [1, 'goto_table'],
  [2, 'write_metadata'],
  [3, 'write_actions'],
  [5, 'clear_actions'],
  [6, 'meter'],
]);
const NEVER_APPLIED = new Set([...INSTRUCTION_TYPES.values(), 'unknown_instruction']);

function rowOf(action: Action): SimpleAction | undefined {
  return action.type === 'dec_ttl' && action.controllers ? undefined : BY_TYPE.get(action.type);
}

function argumentOf(action: Action, argument: Argument): string | number | bigint {
  const members: Record<string, unknown> = action;
  return 'field' in argument
    ? showValue(argument.field, members.value as bigint)
    : (members[argument.member] as number);
}

function simpleWord(action: Action, { name, argument }: SimpleAction, version: Version): string {
  if (!argument) return action.type === 'pop_vlan' && version === OF['1.0'] ? 'STRIP_VLAN' : name;
  const value = argumentOf(action, argument);
  const constants = 'constants' in argument && argument.constants;
  return `${name}:${constants ? nameOrNumber(constants, Number(value)) : value}`;
}

export function actionAsWord(action: Action, version: Version): Json {
  switch (action.type) {
    case 'output':
      return `OUTPUT:${showPort(action.port, version)}`;
    case 'enqueue':
      return `ENQUEUE:${showPort(action.port, version)}:${action.queue}`;
    case 'set_field': {
      const { field, value, mask } = action;
      const masked = mask === undefined ? '' : `/${showValue(field, mask)}`;
      return `SET_FIELD: {${fieldName(field)}:${showValue(field, value)}${masked}}`;
    }
    case 'write_actions':
      return { WRITE_ACTIONS: action.actions.map((inner) => actionAsWord(inner, version)) };
    case 'write_metadata':
      return `WRITE_METADATA:0x${action.value.toString(16)}/0x${(action.mask ?? FIELDS.metadata.fullMask).toString(16)}`;
    case 'unknown_action':
    case 'unknown_instruction': {
      const wire = new Piece(action.bytes);
      if (wire.u16(0) !== EXPERIMENTER_TYPE) return `UNKNOWN: {data:${base64(action.bytes)}}`;
      return `EXPERIMENTER: {experimenter:${wire.u32(4)}, data:${base64(wire.bytes(8))}}`;
    }
    default: {
      const row = rowOf(action);
      return row ? simpleWord(action, row, version) : `NX: {${formatAction(action)}}`;
    }
  }
}

/** An extension has the members that a request needs to add it again, and its ovs-ofctl text for people. */
function extensionAsObject(wire: Piece, action?: Action): JsonObject {
  const len = wire.length;
  if (wire.u16(0) !== EXPERIMENTER_TYPE) return { type: 'UNKNOWN', len, data: base64(wire.bytes(0)) };
  const text = action && action.type !== 'unknown_action' ? formatAction(action) : undefined;
  const data = base64(wire.bytes(8));
  return { type: 'EXPERIMENTER', len, experimenter: wire.u32(4), data_type: 'base64', data, text };
}

/** The length means nothing to another port than the controller, so a job does not keep it. It shows as the default. */
function maxLengthOf({ port, maxLength }: Action & { type: 'output' }): number {
  return maxLength ?? (port === PORT.CONTROLLER ? MAX_LENGTHS.values.NO_BUFFER : MAX_LENGTHS.values.MAX);
}

function actionAsObject(action: Action, wire: Piece): JsonObject {
  const len = wire.length;
  if (wire.u16(0) === EXPERIMENTER_TYPE) return extensionAsObject(wire, action);
  switch (action.type) {
    case 'output':
      return { type: 'OUTPUT', len, port: action.port, max_len: maxLengthOf(action) };
    case 'set_field': {
      const { field } = action;
      const mask = action.mask === undefined ? null : showValue(field, action.mask);
      return { type: 'SET_FIELD', len, field: fieldName(field), value: showValue(field, action.value), mask };
    }
    case 'move': {
      const { from, to } = action;
      const fields = { src_oxm_id: fieldName(from.field), dst_oxm_id: fieldName(to.field) };
      return { type: 'COPY_FIELD', len, n_bits: to.bits, src_offset: from.offset, dst_offset: to.offset, ...fields };
    }
    case 'write_actions':
      return { type: 'WRITE_ACTIONS', len, actions: actionsAsObjects(action.actions, wire.split(8)) };
    case 'clear_actions':
      return { type: 'CLEAR_ACTIONS', len, actions: [] };
    case 'write_metadata':
      return {
        type: 'WRITE_METADATA',
        len,
        metadata: action.value,
        metadata_mask: action.mask ?? FIELDS.metadata.fullMask,
      };
    default: {
      const row = rowOf(action);
      if (!row?.argument) return row ? { type: row.name, len } : extensionAsObject(wire, action);
      return { type: row.name, len, [row.argument.key]: argumentOf(action, row.argument) };
    }
  }
}

/** The codec reads one action from each piece. */
export function actionsAsObjects(actions: readonly Action[], wire: readonly Piece[]): JsonObject[] {
  return actions.map((action, index) => actionAsObject(action, wire[index] ?? NO_PIECE));
}

/** The model has one flat list; the pieces say which instructions held it. */
export function instructionsAsObjects(actions: readonly Action[], wire: readonly Piece[]): JsonObject[] {
  return wire.map((piece) => {
    const code = piece.u16(0);
    if (code !== APPLY_ACTIONS) {
      const instruction = actions.find(({ type }) => type === INSTRUCTION_TYPES.get(code));
      return instruction ? actionAsObject(instruction, piece) : extensionAsObject(piece);
    }
    const meterIsAction = wire.every((other) => INSTRUCTION_TYPES.get(other.u16(0)) !== 'meter');
    const applied = actions.filter(({ type }) => !NEVER_APPLIED.has(type) || (type === 'meter' && meterIsAction));
    return { type: 'APPLY_ACTIONS', len: piece.length, actions: actionsAsObjects(applied, piece.split(8)) };
  });
}
