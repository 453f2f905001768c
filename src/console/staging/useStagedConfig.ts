import { useMemo } from 'react';
import type { Draft } from '../../config/tree.ts';
import { useCanEdit } from '../api/session.ts';
import { useConfig } from '../live/useConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { stagedConfig } from './stagedConfig.ts';

export function useStagedConfig(): Draft {
  const [config, { items }, canEdit] = [useConfig(), useTray(), useCanEdit()];
  return useMemo(
    () => stagedConfig(config, canEdit ? items.flatMap(({ edits }) => edits) : []),
    [config, items, canEdit],
  );
}
