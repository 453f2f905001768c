import { use, useMemo } from 'react';
import type { Draft } from '../../config/tree.ts';
import { useCanEdit } from '../api/session.ts';
import { useLive } from '../live/useLive.ts';
import { useTray } from '../tray/useTray.ts';
import { StoredEntries } from './StoredConfig.tsx';
import { stagedConfig } from './stagedConfig.ts';

export function useStagedConfig(): Draft {
  const tenants = useLive('tenants');
  const domains = useLive('domains');
  const trunks = useLive('trunks');
  const trunkGroups = useLive('trunkGroups');
  const stored = use(StoredEntries);
  const { items } = useTray();
  const canEdit = useCanEdit();
  return useMemo(
    () =>
      stagedConfig(
        { tenants, domains, trunks, trunkGroups },
        canEdit ? items.flatMap(({ edits }) => edits) : [],
        stored,
      ),
    [tenants, domains, trunks, trunkGroups, items, canEdit, stored],
  );
}
