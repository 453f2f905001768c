import { useMemo } from 'react';
import type { Trunk } from '../../api/v1/contract/network.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { compareText } from '../ui/format.ts';

export interface TrunkRow extends StagedObject<'trunk'> {
  /** With their faults. */
  readonly members: Trunk['members'];
}

export interface Trunks {
  readonly trunks: readonly TrunkRow[];
  readonly groups: readonly StagedObject<'trunk_group'>[];
}

export function switchesOf({ members }: Pick<Trunk, 'members'>): string[] {
  return [...new Set(members.map((member) => member.switch))].sort();
}

/** As they will be once the tray has landed. */
export function useTrunks(): Trunks {
  const config = useStagedConfig();
  const live = useLiveIndex('trunks');
  return useMemo(() => {
    const byName = (a: { name: string }, b: { name: string }): number => compareText(a.name, b.name);
    const trunks = stagedObjects(config, '', 'trunk').map((trunk) => ({
      ...trunk,
      members: trunk.attributes.members.map(
        (member) =>
          live.get(trunk.name)?.members.find((each) => each.switch === member.switch && each.port === member.port) ??
          member,
      ),
    }));
    return { trunks: trunks.sort(byName), groups: stagedObjects(config, '', 'trunk_group').sort(byName) };
  }, [config, live]);
}
