import { use, useMemo } from 'react';
import type { Draft } from '../../config/tree.ts';
import { useCanEdit } from '../api/session.ts';
import { useConfig } from '../live/useConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { Reopening } from './reopening.ts';
import { stagedBefore } from './stagedConfig.ts';

/** For the form of an item that is opened again, it ends before that item. */
export function useStagedConfig(): Draft {
  const [config, { items }, canEdit] = [useConfig(), useTray(), useCanEdit()];
  const until = use(Reopening)?.item.order ?? Infinity;
  return useMemo(() => stagedBefore(config, canEdit ? items : [], until), [config, items, canEdit, until]);
}
