import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Support } from '../../api/v1/contract/rules.ts';
import { api } from '../api/client.ts';
import { useLiveItem } from '../live/useLive.ts';

/** It holds for as long as the connection does. A switch that cannot be asked is offered everything. */
export function useSupport(dpid: string): UseQueryResult<Support> {
  const device = useLiveItem('switches', dpid);
  return useQuery({
    queryKey: ['support', dpid, device?.openflow, device?.since],
    queryFn: async ({ signal }) => (await api('GET /switches/{dpid}/settings', { dpid }, signal)).supports,
    placeholderData: (last, query) => (query?.queryKey[1] === dpid ? last : undefined),
    staleTime: Infinity,
  });
}
