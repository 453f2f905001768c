import { useSyncExternalStore } from 'react';
import type { RefusedLines } from '../../config/refused-lines.ts';
import { useSession } from '../api/session.ts';
import { type TrayItem, type TrayState, TrayStore } from './store.ts';

export type { Staged, TrayItem } from './store.ts';

export type Tray = TrayState &
  Pick<TrayStore, 'stage' | 'replace' | 'remove' | 'put' | 'revise' | 'setOptions' | 'clear' | 'open' | 'close'>;

/** What a dialog that opens a staged item again is given. It saves with `replace`. */
export interface ReopenProps {
  readonly item: TrayItem;
  /** Why the preview or the job refused this item. */
  readonly refusal?: string;
  /** Of the whole tray. */
  readonly refused?: RefusedLines;
  readonly onClose: () => void;
}

const stores = new Map<string, TrayStore>();

function storeOf(user: string): TrayStore {
  const store = stores.get(user) ?? new TrayStore(user);
  stores.set(user, store);
  return store;
}

/** The signed-in user's staged edits, which survive a reload and are the same in every tab. */
export function useTray(): Tray {
  const store = storeOf(useSession().user?.name ?? '');
  const { stage, replace, remove, put, revise, setOptions, clear, open, close } = store;
  return {
    ...useSyncExternalStore(store.subscribe, store.snapshot),
    stage,
    replace,
    remove,
    put,
    revise,
    setOptions,
    clear,
    open,
    close,
  };
}
