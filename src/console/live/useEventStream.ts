import { type QueryClient, useQueryClient } from '@tanstack/react-query';
import { useEffect, useSyncExternalStore } from 'react';
import { apiUrl } from '../api/client.ts';
import { sessionQuery } from '../api/session.ts';
import { liveQuery, markStale, putLive } from './cache.ts';
import { type Dial, followStream } from './stream.ts';

/** How long a tab that comes back into view may show what it had, before that counts as stale. */
const CATCH_UP_MS = 1500;

const dial: Dial = (onData, onError) => {
  const source = new EventSource(apiUrl('GET /console/events', {}));
  source.onmessage = ({ data }) => onData(data);
  source.onerror = onError;
  return () => source.close();
};

/** Returns how to stop. */
function feed(client: QueryClient): () => void {
  const catchUp = setTimeout(() => markStale(client), CATCH_UP_MS);
  client.setQueryDefaults(liveQuery.queryKey, { structuralSharing: false });
  const stop = followStream(dial, {
    onState(state, { type, at }): void {
      clearTimeout(catchUp);
      // Whatever else was read may have changed during the gap.
      if (type === 'snapshot' && client.getQueryData(liveQuery.queryKey)) void client.invalidateQueries();
      putLive(client, state, at);
    },
    onLost(): void {
      markStale(client);
      // EventSource hides the status, so ask whether the session is what ended.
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

/**
 * Feeds the query cache while the tab is in view. Only the shell calls it.
 * A browser opens six connections to one server, so six tabs with a stream each would block every request.
 */
export function useEventStream(): void {
  const client = useQueryClient();
  const hidden = useHidden();
  useEffect(() => (hidden ? undefined : feed(client)), [client, hidden]);
}
