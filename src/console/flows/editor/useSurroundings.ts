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

export function useSurroundings(dpid: string): Surroundings {
  const names = useNames(dpid);
  const groups = useSwitchPart('GET /switches/{dpid}/groups', { dpid }).data;
  const meters = useSwitchPart('GET /switches/{dpid}/meters', { dpid }).data;
  const { items } = useTray();
  return useMemo(
    () => ({
      names: names ?? {},
      groups: idsOf(groups, items, rulePath(dpid, 'groups')),
      meters: idsOf(meters, items, rulePath(dpid, 'meters')),
    }),
    [names, groups, meters, items, dpid],
  );
}
