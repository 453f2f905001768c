/** The one table of action names. It drives the parser and completion. */
import { REWRITTEN_FIELDS } from '../../check-arguments.ts';
import type { Action, PlainActionType, RewriteType } from '../../model.ts';
import { fail, type Span } from '../error.ts';
import { knownPort, RESERVED_PORT_NAMES, readPort, readTable, type Scope } from '../names.ts';
import { parseBytes, parseDecimal, parseNumber, uint16, uint32 } from '../numbers.ts';
import { readField, readSubfield } from '../subfields.ts';
import { around, keyOf, Options, partsOf, refuseKey, refuseValue, type Token, tokensOf, trimmed } from '../tokens.ts';
import { readConntrack, readNat } from './conntrack.ts';
import { readDecap, readEncap } from './encapsulation.ts';
import { readBundle, readMultipath } from './hashing.ts';
import { readLearn } from './learn.ts';
import { outputTo, readController, readEnqueue, readOutput, readResubmit, readSample } from './output.ts';
import { readRawAction } from './raw.ts';
import type { ActionReader } from './syntax.ts';
import { readLoad, readMove, readPacketLarger, readSetField, readWriteMetadata, rewriteReader } from './writes.ts';

export const FIN_TIMEOUT_KEYS = ['idle_timeout', 'hard_timeout'] as const;

function plain(type: PlainActionType): ActionReader {
  return (token) => {
    refuseValue(token);
    return { type };
  };
}

function withEthertype(type: 'push_vlan' | 'push_mpls' | 'pop_mpls' | 'push_pbb'): ActionReader {
  return (token) => ({ type, ethertype: uint16(token) });
}

function readDecrement(token: Token): Action {
  if (token.text === '') return { type: 'dec_ttl' };
  return { type: 'dec_ttl', controllers: tokensOf(token).map(readControllerId) };
}

function readControllerId(token: Token): number {
  refuseValue(token);
  return parseDecimal(keyOf(token), 16, 'a controller ID');
}

function readConjunction(token: Token): Action {
  const [id, position, extra] = partsOf(token);
  const [clause, clauses] = (position && around(position, '/')) ?? [];
  if (!id || !clause || !clauses || extra) fail(keyOf(token), 'write it as conjunction(ID,CLAUSE/CLAUSES)');
  return {
    type: 'conjunction',
    id: parseNumber(id, 32, 'a conjunction ID'),
    clause: parseNumber(trimmed(clause), 16, 'a clause'),
    clauses: parseNumber(trimmed(clauses), 8, 'the number of clauses'),
  };
}

/** The wire pads a note, after its 10-byte header, to a multiple of 8, and a switch reports it with the padding. */
function readNote(token: Token): Action {
  const given = parseBytes(token);
  const bytes = new Uint8Array(given.length + (-(given.length + 10) & 7));
  bytes.set(given);
  return { type: 'note', bytes };
}

function readFinTimeout(token: Token): Action {
  const options = Options.of(token, FIN_TIMEOUT_KEYS);
  const [idleTimeout = 0, hardTimeout = 0] = FIN_TIMEOUT_KEYS.map((key) => options.read(key, uint16));
  return { type: 'fin_timeout', idleTimeout, hardTimeout };
}

type Row = readonly [name: string, read: ActionReader, description: string];

const REWRITES = Object.entries(REWRITTEN_FIELDS).map(
  ([type, field]): Row => [`${type}:`, rewriteReader(type as RewriteType), `Set ${field.name}`],
);

/** A name ends in what usually follows it. */
// biome-ignore format: a table reads best with one row a line
export const ACTION_ROWS: readonly Row[] = [
  ['output:', readOutput, 'Send to a port, or to the port that a field names'],
  ['controller', readController, 'Send to the controller'],
  ['enqueue(', readEnqueue, 'Send to a queue of a port'],
  ['group:', (token) => ({ type: 'group', group: uint32(token) }), 'Send to a group'],
  ['bundle(', readBundle, 'Send to one live port of several'],
  ['bundle_load(', readBundle, 'Store the number of one live port of several'],
  ['multipath(', readMultipath, 'Store the number of a link, chosen by hash'],
  ['resubmit(', readResubmit, 'Look the packet up in a table, then go on here'],
  ['clone(', (token, scope) => ({ type: 'clone', actions: readActions(token, scope) }), 'Run actions on a copy'],
  ['exit', plain('exit'), 'Stop all further actions'],
  ['set_field:', readSetField, 'Write a value to a field'],
  ['load:', readLoad, 'Write a number to bits of a field'],
  ['move:', readMove, 'Copy bits between fields'],
  ['push:', (token) => ({ type: 'push', subfield: readSubfield(token) }), 'Put bits of a field on the stack'],
  ['pop:', (token) => ({ type: 'pop', subfield: readSubfield(token) }), 'Take bits of a field from the stack'],
  ['delete_field:', (token) => ({ type: 'delete_field', field: readField(token) }), 'Remove a tunnel option'],
  ['check_pkt_larger(', readPacketLarger, 'Store whether the packet is longer than a limit'],
  ...REWRITES,
  ['set_nw_ttl:', rewriteReader('mod_nw_ttl'), 'Set nw_ttl'],
  ['push_vlan:', withEthertype('push_vlan'), 'Add a VLAN tag'],
  ['pop_vlan', plain('pop_vlan'), 'Remove the outer VLAN tag'],
  ['strip_vlan', plain('pop_vlan'), 'Remove the outer VLAN tag'],
  ['push_mpls:', withEthertype('push_mpls'), 'Add an MPLS label'],
  ['pop_mpls:', withEthertype('pop_mpls'), 'Remove the outer MPLS label'],
  ['push_pbb:', withEthertype('push_pbb'), 'Add a provider backbone header'],
  ['pop_pbb', plain('pop_pbb'), 'Remove the provider backbone header'],
  ['encap(', readEncap, 'Add an outer header'],
  ['decap', readDecap, 'Remove the outer header'],
  ['dec_ttl', readDecrement, 'Count down the IP time to live'],
  ['dec_mpls_ttl', plain('dec_mpls_ttl'), 'Count down the MPLS time to live'],
  ['dec_nsh_ttl', plain('dec_nsh_ttl'), 'Count down the service hops'],
  ['copy_ttl_in', plain('copy_ttl_in'), 'Copy the time to live inwards'],
  ['copy_ttl_out', plain('copy_ttl_out'), 'Copy the time to live outwards'],
  ['set_queue:', (token) => ({ type: 'set_queue', queue: uint32(token) }), 'Choose the queue for later outputs'],
  ['pop_queue', plain('pop_queue'), 'Go back to the original queue'],
  ['ct(', readConntrack, 'Pass through connection tracking'],
  ['nat', readNat, 'Translate addresses, inside ct'],
  ['ct_clear', plain('ct_clear'), 'Forget the connection state'],
  ['learn(', readLearn, 'Add a flow built from this packet'],
  ['fin_timeout(', readFinTimeout, 'Shorten the timeouts once TCP closes'],
  ['conjunction(', readConjunction, 'Count as one clause of a conjunctive match'],
  ['note:', readNote, 'Carry bytes that do nothing'],
  ['sample(', readSample, 'Send some packets to a collector, by IPFIX or locally'],
  ['meter:', (token) => ({ type: 'meter', meter: uint32(token) }), 'Pass through a meter first'],
  ['clear_actions', plain('clear_actions'), 'Empty the action set'],
  ['write_actions(', (token, scope) => ({ type: 'write_actions', actions: readActions(token, scope) }), 'Add to the action set'],
  ['write_metadata:', readWriteMetadata, 'Write metadata for later tables'],
  ['goto_table:', (token, scope) => ({ type: 'goto_table', table: readTable(token, scope) }), 'Go on in a later table'],
  ['unknown_action(', readRawAction, 'An action as raw bytes'],
  ['unknown_instruction(', (token) => ({ type: 'unknown_instruction', bytes: parseBytes(token) }), 'An instruction as raw bytes'],
];

const READERS = new Map(ACTION_ROWS.map(([name, read]) => [name.replace(/[:(]$/, ''), read]));
const ACTION_NAMES = [...READERS.keys(), 'drop', ...RESERVED_PORT_NAMES];

/** A bare word that is no action is a port. An unknown one is taken for a port's name only if it is quoted. */
function readAction(token: Token, scope: Scope): Action {
  const read = READERS.get(token.key) ?? READERS.get(token.key.toLowerCase());
  if (read) return read(token, scope, readActions);
  const port = token.key[0] === '"' ? readPort(keyOf(token), scope) : knownPort(keyOf(token), scope);
  if (port === undefined) refuseKey(token, token.text === '' ? 'action or port' : 'action', ACTION_NAMES);
  refuseValue(token);
  return outputTo(port);
}

export function readActionTokens(tokens: readonly Token[], scope: Scope): Action[] {
  const drop = tokens.find(({ key }) => key.length === 4 && key.toLowerCase() === 'drop');
  if (drop) {
    refuseValue(drop);
    return tokens.length === 1 ? [] : fail(keyOf(drop), 'drop cannot be combined with other actions');
  }
  return tokens.map((token) => {
    const action = readAction(token, scope);
    scope.places?.set(action, { text: ' '.repeat(token.end - token.keyAt), at: token.keyAt });
    return action;
  });
}

export function readActions(span: Span, scope: Scope): Action[] {
  return readActionTokens(tokensOf(span), scope);
}
