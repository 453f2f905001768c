/** The network as the event stream tells it. The shell shows a page only after the first snapshot. */
import { useQuery } from '@tanstack/react-query';
import type { Collection, Items } from '../../api/v1/contract/events.ts';
import { type Live, liveQuery } from './cache.ts';

const NO_ITEMS: readonly never[] = [];
const NO_KEYS: ReadonlyMap<string, never> = new Map<string, never>();

/** Renders again only when the chosen part is another value. */
export function useLivePart<Part>(select: (live: Live) => Part): Part | undefined {
  return useQuery({ ...liveQuery, select }).data;
}

export function useLive<C extends Collection>(collection: C): readonly Items[C][] {
  return useLivePart((live) => live.collections[collection].list) ?? NO_ITEMS;
}

/** By `KEY_OF`: a datapath ID, a name or an ID. */
export function useLiveIndex<C extends Collection>(collection: C): ReadonlyMap<string, Items[C]> {
  return useLivePart((live) => live.collections[collection].byKey) ?? NO_KEYS;
}

export function useLiveItem<C extends Collection>(collection: C, key: string | undefined): Items[C] | undefined {
  return useLivePart((live) => (key === undefined ? undefined : live.collections[collection].byKey.get(key)));
}

/** One attribute in config; `null` when it is not set. */
export function useConfigValue(path: string): unknown {
  const comma = path.lastIndexOf(',');
  return useLiveItem('config', path.slice(0, comma))?.value[path.slice(comma + 1)] ?? null;
}

/** The config's revision; `undefined` before the first snapshot. */
export function useRevision(): number | undefined {
  return useLivePart((live) => live.revision);
}

/** When the stream was last heard, while it is lost. */
export function useStaleSince(): number | undefined {
  return useLivePart((live) => (live.stale ? live.heardAt : undefined));
}
