import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { IdlePorts } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useRevision } from '../live/useLive.ts';

/** The event stream does not carry ports. */
const REFRESH_MS = 2000;

export function useIdlePorts(): UseQueryResult<IdlePorts> {
  return useQuery({
    queryKey: ['idle ports', useRevision()],
    queryFn: ({ signal }) => api('GET /idle-ports', {}, signal),
    refetchInterval: REFRESH_MS,
    placeholderData: keepPreviousData,
  });
}
