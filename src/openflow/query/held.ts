import { someAction } from '../action-lists.ts';
import type { Action, Flow } from '../model.ts';
import { fieldsIn } from '../releases.ts';

export const OWNERS = ['weft', 'operator', 'foreign'] as const;

/** A flow as a switch or a dump holds it. Rates are per second. */
export interface HeldFlow {
  readonly key: string;
  readonly flow: Flow;
  readonly owner: (typeof OWNERS)[number];
  readonly purpose?: string;
  readonly packets: bigint;
  readonly bytes: bigint;
  readonly seconds: number;
  readonly packetRate: number;
  readonly bitRate: number;
}

function isUndecoded(action: Action): boolean {
  if (action.type === 'unknown_action' || action.type === 'unknown_instruction') return true;
  return fieldsIn(action).some((field) => field.opaque);
}

/** Whether the flow has a field or an action that is kept as bytes. */
export function isOpaque({ match, actions }: Flow): boolean {
  return match.some((term) => term.field.opaque) || someAction(actions, isUndecoded);
}
