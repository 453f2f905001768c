/** Actions that write a field. */
import { REWRITTEN_FIELDS } from '../../check-arguments.ts';
import { FIELDS } from '../../fields.ts';
import { VLAN_PRESENT } from '../../match.ts';
import type { Action, RewriteType } from '../../model.ts';
import { fail } from '../error.ts';
import type { Names, Scope } from '../names.ts';
import { hex, parseInteger, parseNumber } from '../numbers.ts';
import { actionFieldName, readField, readSubfield } from '../subfields.ts';
import { around, aroundArrow, keyOf, type Token, trimmed } from '../tokens.ts';
import { formatFieldValue, readTerm } from '../values.ts';
import type { ActionOf, ActionReader } from './syntax.ts';

export function readSetField(token: Token, scope: Scope): Action {
  const [source, destination] = aroundArrow(token, 'VALUE');
  if (destination.text.endsWith(']')) fail(destination, 'set_field takes a whole field; use load, or VALUE/MASK');
  const field = readField(destination);
  const { value, mask } = readTerm(field, source, scope);
  // OpenFlow has no number for these two, only for their equivalents.
  if (field === FIELDS.dl_vlan || field === FIELDS.dl_vlan_pcp) {
    if (mask !== undefined) fail(source, `${field.name} cannot take a mask`);
    parseInteger(source, field.bits, field.name);
    if (field === FIELDS.dl_vlan_pcp) return { type: 'set_field', field: FIELDS.vlan_pcp, value };
    return { type: 'set_field', field: FIELDS.vlan_vid, value: value | VLAN_PRESENT };
  }
  if (mask === undefined) return { type: 'set_field', field, value };
  return { type: 'set_field', field, value: value & mask, mask };
}

export function formatSetField({ field, value, mask }: ActionOf<'set_field'>, names?: Names): string {
  return `set_field:${formatFieldValue(field, value, mask, names)}->${actionFieldName(field)}`;
}

export function readLoad(token: Token): Action {
  const [source, destination] = aroundArrow(token, 'VALUE');
  const to = readSubfield(destination);
  return { type: 'load', value: parseInteger(source, Math.max(to.bits, 64), 'load'), to };
}

export function readMove(token: Token): Action {
  const [source, destination] = aroundArrow(token, 'FIELD');
  return { type: 'move', from: readSubfield(source), to: readSubfield(destination) };
}

export function readPacketLarger(token: Token): Action {
  const [length, to] = around(token, ')->') ?? fail(keyOf(token), 'write it as check_pkt_larger(BYTES)->FIELD[BIT]');
  return { type: 'check_pkt_larger', length: parseNumber(length, 16, 'a length'), to: readSubfield(to) };
}

export function readWriteMetadata(token: Token, scope: Scope): Action {
  const { value, mask } = readTerm(FIELDS.metadata, token, scope);
  return mask === undefined ? { type: 'write_metadata', value } : { type: 'write_metadata', value, mask };
}

export function rewriteReader(type: RewriteType): ActionReader {
  return (token, scope) => {
    const { value, mask } = readTerm(REWRITTEN_FIELDS[type], trimmed(token), scope);
    if (mask !== undefined) fail(token, `${type} cannot take a mask; set_field can`);
    return { type: type === 'set_tunnel' && value >> 32n ? 'set_tunnel64' : type, value };
  };
}

export function formatRewrite({ type, value }: { type: RewriteType; value: bigint }): string {
  if (type.startsWith('set_mpls')) return `${type}(${value})`;
  return `${type}:${type.startsWith('set_tunnel') ? hex(value) : formatFieldValue(REWRITTEN_FIELDS[type], value)}`;
}
