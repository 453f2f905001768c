import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { AlarmEvent } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useLive } from '../live/useLive.ts';

const EVENTS_KEPT = 1000;
const REFRESH_MS = 1000;

/** Oldest first. Only newer events are asked for, until an acknowledgement changes one that is known. */
export function useAlarmHistory(): UseQueryResult<AlarmEvent[]> {
  const acknowledgements = useLive('alarms').flatMap(({ id, acknowledged }) =>
    acknowledged ? `${id} ${acknowledged.at}` : [],
  );
  return useQuery({
    queryKey: ['alarm-history', acknowledgements.sort().join()],
    queryFn: async ({ client, queryKey, signal }) => {
      const known = client.getQueryData<AlarmEvent[]>(queryKey) ?? [];
      const newer = await api('GET /alarms/history', { query: { after: known.at(-1)?.number } }, signal);
      return [...known, ...newer].slice(-EVENTS_KEPT);
    },
    placeholderData: keepPreviousData,
    refetchInterval: REFRESH_MS,
    gcTime: 0,
  });
}
