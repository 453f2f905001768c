/** Finds a flow, not Weft's, that sends frames from anywhere out of every port: tenants' ports and links too. */

import { isGeneratedCookie } from '../../fabric/layout.ts';
import { jumpsOf, someAction } from '../../openflow/action-lists.ts';
import { type Action, PORT } from '../../openflow/model.ts';
import { groupKey } from '../../openflow/rule.ts';
import type { Holdings } from '../switches/holdings.ts';
import type { CountedFlow } from '../switches/rule-record.ts';
import type { Switch } from '../switches/switch.ts';

const ANY_PORT: readonly number[] = [PORT.NORMAL, PORT.FLOOD, PORT.ALL];

const floods = (action: Action): boolean => action.type === 'output' && ANY_PORT.includes(action.port);

const scanned = new WeakMap<Switch, { readonly changes: number; readonly key?: string }>();

/** Its key. */
export function floodingFlow(one: Switch): string | undefined {
  if (scanned.get(one)?.changes !== one.changes) scanned.set(one, { changes: one.changes, key: scan(one.holdings) });
  return scanned.get(one)?.key;
}

/** Follows the flows of table 0 to their tables and groups, each once. */
function scan({ flows, groups }: Holdings): string | undefined {
  const tables: CountedFlow[][] = [];
  for (const held of flows.values()) {
    if (isGeneratedCookie(held.flow.cookie)) continue;
    const table = tables[held.flow.table] ?? [];
    table.push(held);
    tables[held.flow.table] = table;
  }
  const [reached, seenGroups] = [new Set([0]), new Set<number>()];
  const leadsToFlood = (held: CountedFlow, actions: readonly Action[]): boolean => {
    for (const table of jumpsOf({ table: held.flow.table, actions })) reached.add(table);
    return someAction(actions, (action) => {
      if (action.type !== 'group' || seenGroups.has(action.group)) return floods(action);
      seenGroups.add(action.group);
      const { buckets = [] } = groups.get(groupKey(action.group))?.group ?? {};
      return buckets.some((bucket) => leadsToFlood(held, bucket.actions));
    });
  };
  for (const table of reached) {
    const found = tables[table]?.find((held) => leadsToFlood(held, held.flow.actions));
    if (found) return found.key;
  }
  return undefined;
}
