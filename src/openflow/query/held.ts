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

/** Looks inside `clone`, `write_actions` and `ct` too. */
export function someAction(actions: readonly Action[], test: (action: Action) => boolean): boolean {
  return actions.some((action) => test(action) || ('actions' in action && someAction(action.actions, test)));
}

function isUndecoded(action: Action): boolean {
  if (action.type === 'unknown_action' || action.type === 'unknown_instruction') return true;
  return fieldsIn(action).some((field) => field.opaque);
}

/** Whether the flow has a field or an action that is kept as bytes. */
export function isOpaque({ match, actions }: Flow): boolean {
  return match.some((term) => term.field.opaque) || someAction(actions, isUndecoded);
}

/** The tables that a flow sends packets to, each once. A `resubmit` without a table stays in the flow's own. */
export function jumpsOf(flow: Pick<Flow, 'table' | 'actions'>): number[] {
  const tables: number[] = [];
  someAction(flow.actions, (action) => {
    const jumps = action.type === 'goto_table' || action.type === 'resubmit' || action.type === 'ct';
    const table = jumps ? (action.table ?? (action.type === 'resubmit' ? flow.table : undefined)) : undefined;
    if (table !== undefined && !tables.includes(table)) tables.push(table);
    return false;
  });
  return tables;
}
