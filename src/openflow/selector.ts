import { ALL_TABLES, DEFAULT_PRIORITY } from './model.ts';
import { type FlowSelection, type Names, parseFlowFilter } from './text/index.ts';

const WHOLE_COOKIE = 0xffffffffffffffffn;

/** As in ovs-ofctl, a delete without a table looks in all of them, and a modify in table 0. */
export function parseSelector(text: string, names: Names, modifies: boolean): FlowSelection {
  const given = parseFlowFilter(text, names);
  const cookieMask = given.cookie === undefined ? 0n : WHOLE_COOKIE;
  return { table: modifies ? 0 : ALL_TABLES, priority: DEFAULT_PRIORITY, cookieMask, ...given };
}
