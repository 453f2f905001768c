/** What a list of actions does, with the lists that are nested in it. */
import type { Action, Flow } from './model.ts';

/** Looks inside `clone`, `write_actions` and `ct` too. */
export function someAction(actions: readonly Action[], test: (action: Action) => boolean): boolean {
  return actions.some((action) => test(action) || ('actions' in action && someAction(action.actions, test)));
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
