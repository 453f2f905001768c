import { useQueryClient } from '@tanstack/react-query';
import { useEffect } from 'react';
import { apiUrl } from '../api/client.ts';
import { sessionQuery } from '../api/session.ts';
import { liveQuery } from './cache.ts';
import { type Dial, followStream } from './stream.ts';

const dial: Dial = (onData, onError) => {
  const source = new EventSource(apiUrl('/events'));
  source.onmessage = ({ data }) => onData(data);
  source.onerror = onError;
  return () => source.close();
};

/** Feeds the query cache for as long as the caller is mounted. Only the shell calls it. */
export function useEventStream(): void {
  const client = useQueryClient();
  useEffect(() => {
    let heardAt: number | undefined;
    client.setQueryDefaults(liveQuery.queryKey, { structuralSharing: false });
    return followStream(dial, {
      onState(state, event): void {
        // Whatever else was read may have changed during the gap.
        if (event.type === 'snapshot' && heardAt !== undefined) void client.invalidateQueries();
        heardAt = event.at;
        client.setQueryData(liveQuery.queryKey, { ...state, clockOffset: event.at - Date.now() });
      },
      onLost(): void {
        client.setQueryData(liveQuery.queryKey, (live) => live && { ...live, staleSince: heardAt });
        // EventSource hides the status, so ask whether the session is what ended.
        void client.invalidateQueries({ queryKey: sessionQuery.queryKey }, { cancelRefetch: false });
      },
    });
  }, [client]);
}
