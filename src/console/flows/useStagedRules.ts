import { useMemo } from 'react';
import type { Switch } from '../../api/v1/contract/network.ts';
import type { RuleList } from '../../config/schema.ts';
import { useNames } from '../switch/queries.ts';
import { type TrayItem, useTray } from '../tray/useTray.ts';
import { type StagedRules, stagedRulesOf } from './staged-rules.ts';

/** The items that land before `item`; without one, all. */
export function useItemsBefore(item: TrayItem | undefined): readonly TrayItem[] {
  const { items } = useTray();
  const order = item?.order ?? Infinity;
  return useMemo(() => items.filter((other) => other.order < order), [items, order]);
}

export function useStagedRules({ dpid, name }: Switch, list: RuleList, before?: TrayItem): StagedRules {
  const [items, names] = [useItemsBefore(before), useNames(dpid)];
  return useMemo(
    () => stagedRulesOf(names ? items : [], { dpid, name }, list, names ?? {}),
    [items, dpid, name, list, names],
  );
}
