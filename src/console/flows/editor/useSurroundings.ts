import { useMemo } from 'react';
import { rulePath } from '../../switch/paths.ts';
import { useNames, useSwitchPart } from '../../switch/queries.ts';
import { useSupport } from '../../switch/useSupport.ts';
import type { TrayItem } from '../../tray/useTray.ts';
import { useItemsBefore } from '../useStagedRules.ts';
import type { Surroundings } from './offers.ts';

function idsOf(held: readonly { id: number }[] = [], items: readonly TrayItem[], path: string): number[] {
  const staged = items
    .flatMap(({ edits }) => edits.filter(({ method, params }) => method === 'add' && params.path === path))
    .flatMap(({ params }) => params.value)
    .flatMap((line) => /\b(?:group_id|meter)[=:](\d+)/.exec(String(line))?.[1] ?? []);
  return [...new Set([...held.map(({ id }) => id), ...staged.map(Number)])].sort((a, b) => a - b);
}

/** The same array while only counters change. A preview reads those again, and would otherwise cancel itself. */
function useIds(dpid: string, list: 'groups' | 'meters', item: TrayItem | undefined): number[] {
  const held = useSwitchPart(`GET /switches/{dpid}/${list}`, { dpid }).data;
  const items = useItemsBefore(item);
  const text = useMemo(() => JSON.stringify(idsOf(held, items, rulePath(dpid, list))), [held, items, dpid, list]);
  return useMemo(() => JSON.parse(text), [text]);
}

/** For an item that is opened again, the tray counts as far as that item. */
export function useSurroundings(dpid: string, item?: TrayItem): Surroundings {
  const [names, groups, meters] = [useNames(dpid), useIds(dpid, 'groups', item), useIds(dpid, 'meters', item)];
  const support = useSupport(dpid).data;
  return useMemo(() => ({ names: names ?? {}, groups, meters, support }), [names, groups, meters, support]);
}
