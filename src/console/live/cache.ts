import { queryOptions, skipToken } from '@tanstack/react-query';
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
