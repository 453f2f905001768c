/** A switch takes only what it can carry out, so that no stored rule is without effect. */
import { checkFlow, checkMatch, RuleError } from '../../openflow/check.ts';
import { advance, writtenField } from '../../openflow/check-actions.ts';
import type { Field, Prerequisite } from '../../openflow/fields.ts';
import type { MessageOf } from '../../openflow/messages.ts';
import { type Action, PORT } from '../../openflow/model.ts';
import { type Headers, headersOf, unmet } from '../../openflow/prerequisites.ts';
import { canJudge } from '../../pipeline/judge.ts';
import { isReadable } from '../../pipeline/packet.ts';
import type { Dataplane } from './dataplane.ts';
import { TABLE_COUNT } from './flows.ts';
import { type Reason, Refusal } from './refusal.ts';

/** The actions, and those inside them. */
export function everyAction(actions: readonly Action[]): Action[] {
  return actions.flatMap((action) => ('actions' in action ? [action, ...everyAction(action.actions)] : action));
}

function isOutputPort(port: number): boolean {
  return port <= PORT.MAX || (port >= PORT.IN_PORT && port <= PORT.LOCAL);
}

/** With `held`, the groups and meters that they name must exist. */
export function admitActions(actions: readonly Action[], held?: Pick<Dataplane, 'groups' | 'meters'>): void {
  for (const action of everyAction(actions)) {
    if (action.type === 'unknown_instruction') throw new Refusal('OFPBIC_UNKNOWN_INST');
    // A port has only its default queue.
    if (action.type === 'set_queue' && action.queue !== 0) throw new Refusal('OFPBAC_BAD_QUEUE');
    if (!canJudge(action)) throw new Refusal('OFPBAC_BAD_TYPE');
    if (action.type === 'output' && !isOutputPort(action.port)) throw new Refusal('OFPBAC_BAD_OUT_PORT');
    if (action.type === 'group' && held?.groups.has(action.group) === false) throw new Refusal('OFPBAC_BAD_OUT_GROUP');
    if (action.type === 'meter' && held?.meters.has(action.meter) === false) throw new Refusal('OFPMMFC_INVALID_METER');
  }
}

function refuseAs(reason: Reason, check: () => void): void {
  try {
    check();
  } catch (error) {
    throw error instanceof RuleError ? new Refusal(reason) : error;
  }
}

/** OpenFlow 1.0 let these pass without their header, and so does `checkFlow`. A 1.3 switch does not. */
const NEEDED_HEADERS = new Map<Action['type'], Prerequisite>([
  ['pop_vlan', 'vlan'],
  ['dec_ttl', 'ip'],
  ['mod_nw_ttl', 'ip'],
  ['pop_mpls', 'mpls'],
  ['dec_mpls_ttl', 'mpls'],
  ['set_mpls_ttl', 'mpls'],
]);

function requireHeaders(actions: readonly Action[], headers: Headers): void {
  for (const action of actions) {
    if (unmet(NEEDED_HEADERS.get(action.type) ?? 'none', headers)) throw new Refusal('OFPBAC_MATCH_INCONSISTENT');
    if (action.type === 'clone') requireHeaders(action.actions, { ...headers });
    advance(headers, action);
  }
}

export function admitFlow(dataplane: Dataplane, { command, flow, buffer }: MessageOf<'flow_mod'>): void {
  const { table, match, actions } = flow;
  if (!match.every(({ field }) => isReadable(field))) throw new Refusal('OFPBMC_BAD_FIELD');
  if (match.some(({ field, mask }) => mask !== undefined && !field.maskable)) throw new Refusal('OFPBMC_BAD_MASK');
  refuseAs('OFPBMC_BAD_PREREQ', () => checkMatch(match));
  if (command.startsWith('delete')) return;
  if (buffer !== undefined) throw new Refusal('OFPBRC_BUFFER_UNKNOWN');
  admitActions(actions, dataplane);
  const fields = [...match.map((term) => term.field), ...everyAction(actions).map(writtenField)];
  const isBound = ({ name }: Field): boolean =>
    dataplane.tlvMappings.some(({ index }) => name === `tun_metadata${index}`);
  if (fields.some((field) => field?.variable && !isBound(field))) throw new Refusal('NXFMFC_INVALID_TLV_FIELD');
  const jump = actions.find((action) => action.type === 'goto_table');
  if (jump && (jump.table <= table || jump.table >= TABLE_COUNT)) throw new Refusal('OFPBIC_BAD_TABLE_ID');
  refuseAs('OFPBAC_MATCH_INCONSISTENT', () => checkFlow({ match, actions }));
  requireHeaders(actions, headersOf(match));
}
