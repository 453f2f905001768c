/** Where packets start, in a dump whose tables have names and no numbers. */
import { jumpsOf } from '../action-lists.ts';
import type { Flow } from '../model.ts';

/**
 * The tables that may be table 0, the likeliest first; just one, if the jumps leave little doubt. Table 0 leads to most
 * others, and no `goto_table` leads to it. A dump lists it first, unless it was sorted or cut.
 */
export function firstTablesOf(flows: readonly Flow[], isNamed: (table: number) => boolean): number[] {
  const jumps = new Map<number, Set<number>>();
  const targets = new Set<number>();
  for (const { table, actions } of flows) {
    const own = jumps.get(table) ?? new Set<number>();
    for (const target of jumpsOf({ table, actions })) own.add(target);
    jumps.set(table, own);
    const last = actions.at(-1);
    if (last?.type === 'goto_table') targets.add(last.table);
  }
  const candidates = [...jumps.keys()]
    .filter((table) => isNamed(table) && !targets.has(table))
    .map((table) => {
      const reached = new Set([table]);
      for (const from of reached) for (const to of jumps.get(from) ?? []) reached.add(to);
      return { table, reached };
    })
    .sort((a, b) => b.reached.size - a.reached.size);
  const [best, ...others] = candidates;
  if (!best) return [];
  const isListedFirst = flows[0]?.table === best.table;
  const rivals = others.filter(({ table, reached }) => {
    if (best.reached.has(table)) return !isListedFirst && reached.has(best.table);
    return reached.size === best.reached.size || (!isListedFirst && reached.size > 1);
  });
  return [best, ...rivals].map(({ table }) => table);
}
