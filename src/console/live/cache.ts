import { type QueryClient, queryOptions, skipToken } from '@tanstack/react-query';
import type { LiveState } from './reducer.ts';

export interface Live extends LiveState {
  /** The server's clock less the browser's. */
  readonly clockOffset: number;
  /** The server's clock at its last event. */
  readonly heardAt: number;
  readonly stale: boolean;
}

/** Never fetched: the event stream writes it. */
export const liveQuery = queryOptions<Live>({
  queryKey: ['live'],
  queryFn: skipToken,
  gcTime: Number.POSITIVE_INFINITY,
  structuralSharing: false,
});

/** `at` is the server's clock. */
export function putLive(client: QueryClient, state: LiveState, at: number): void {
  client.setQueryData(liveQuery.queryKey, { ...state, heardAt: at, clockOffset: at - Date.now(), stale: false });
}

export function markStale(client: QueryClient): void {
  client.setQueryData(liveQuery.queryKey, (live) => live && { ...live, stale: true });
}
