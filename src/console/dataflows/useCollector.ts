import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Collector } from '../../api/v1/contract/sflow.ts';
import { api } from '../api/client.ts';

export const REFRESH_MS = 2000;

export function useCollector(): UseQueryResult<Collector> {
  return useQuery({
    queryKey: ['sflow'],
    queryFn: ({ signal }) => api('GET /sflow', {}, signal),
    refetchInterval: ({ state }) => (state.error || state.data?.address ? REFRESH_MS : false),
  });
}
