import { useMemo } from 'react';
import { rulePath } from '../../switch/paths.ts';
import { useNames, useSwitchPart } from '../../switch/queries.ts';
import { type TrayItem, useTray } from '../../tray/useTray.ts';
import type { Surroundings } from './offers.ts';

function idsOf(held: readonly { id: number }[] = [], items: readonly TrayItem[], path: string): number[] {
  const staged = items
    .flatMap(({ edits }) => edits.filter(({ method, params }) => method === 'add' && params.path === path))
    .flatMap(({ params }) => params.value)
    .flatMap((line) => /\b(?:group_id|meter)[=:](\d+)/.exec(String(line))?.[1] ?? []);
  return [...new Set([...held.map(({ id }) => id), ...staged.map(Number)])].sort((a, b) => a - b);
}

/** The same array while only counters change. A preview reads those again, and would otherwise cancel itself. */
function useIds(dpid: string, list: 'groups' | 'meters'): number[] {
  const held = useSwitchPart(`GET /switches/{dpid}/${list}`, { dpid }).data;
  const { items } = useTray();
  const text = useMemo(() => JSON.stringify(idsOf(held, items, rulePath(dpid, list))), [held, items, dpid, list]);
  return useMemo(() => JSON.parse(text), [text]);
}

export function useSurroundings(dpid: string): Surroundings {
  const [names, groups, meters] = [useNames(dpid), useIds(dpid, 'groups'), useIds(dpid, 'meters')];
  return useMemo(() => ({ names: names ?? {}, groups, meters }), [names, groups, meters]);
}
