/** A switch takes only what it can carry out, so that no stored rule is without effect. */
import { checkFlow, checkMatch, RuleError } from '../../openflow/check.ts';
import type { MessageOf } from '../../openflow/messages.ts';
import { type Action, PORT } from '../../openflow/model.ts';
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
    // A switch without queues cannot honour a choice of one.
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

export function admitFlow(dataplane: Dataplane, { command, flow, buffer }: MessageOf<'flow_mod'>): void {
  const { table, match, actions } = flow;
  if (!match.every(({ field }) => isReadable(field))) throw new Refusal('OFPBMC_BAD_FIELD');
  if (match.some(({ field, mask }) => mask !== undefined && !field.maskable)) throw new Refusal('OFPBMC_BAD_MASK');
  refuseAs('OFPBMC_BAD_PREREQ', () => checkMatch(match));
  if (command.startsWith('delete')) return;
  if (buffer !== undefined) throw new Refusal('OFPBRC_BUFFER_UNKNOWN');
  admitActions(actions, dataplane);
  const jump = actions.find((action) => action.type === 'goto_table');
  if (jump && (jump.table <= table || jump.table >= TABLE_COUNT)) throw new Refusal('OFPBIC_BAD_TABLE_ID');
  refuseAs('OFPBAC_MATCH_INCONSISTENT', () => checkFlow({ match, actions }));
}
