import { type QueryClient, useQueryClient } from '@tanstack/react-query';
import { useEffect, useSyncExternalStore } from 'react';
import { apiUrl } from '../api/client.ts';
import { sessionQuery, useSession } from '../api/session.ts';
import { liveQuery, markStale, putLive } from './cache.ts';
import { shareLine } from './sharing.ts';
import { type Dial, followStream } from './stream.ts';

/** How long a tab that comes back into view may show what it had, before that counts as stale. */
const CATCH_UP_MS = 1500;

function dialAs(user: string): Dial {
  const line = { url: apiUrl('GET /console/events', { query: { observed: true } }), comesFirst: true };
  return (onData, onError) =>
    shareLine(user, line, (heard) => {
      if (heard.type === 'event') onData(heard.data);
      if (heard.type === 'end') onError();
    });
}

/** Returns how to stop. */
function feed(client: QueryClient, user: string): () => void {
  const catchUp = setTimeout(() => markStale(client), CATCH_UP_MS);
  client.setQueryDefaults(liveQuery.queryKey, { structuralSharing: false });
  const stop = followStream(dialAs(user), {
    onState(state, { type, at }): void {
      clearTimeout(catchUp);
      // Whatever else was read may have changed during the gap.
      if (type === 'snapshot' && client.getQueryData(liveQuery.queryKey)) void client.invalidateQueries();
      putLive(client, state, at);
    },
    onLost(): void {
      markStale(client);
      // The session may be what has ended.
      void client.invalidateQueries({ queryKey: sessionQuery.queryKey }, { cancelRefetch: false });
    },
  });
  return () => {
    clearTimeout(catchUp);
    stop();
  };
}

function onVisibility(listener: () => void): () => void {
  document.addEventListener('visibilitychange', listener);
  return () => document.removeEventListener('visibilitychange', listener);
}

export function useHidden(): boolean {
  return useSyncExternalStore(onVisibility, () => document.hidden);
}

/** Feeds the query cache while the tab is in view. Only the shell calls it. */
export function useEventStream(): void {
  const client = useQueryClient();
  const hidden = useHidden();
  const user = useSession().user?.name;
  useEffect(() => (hidden || !user ? undefined : feed(client, user)), [client, hidden, user]);
}
