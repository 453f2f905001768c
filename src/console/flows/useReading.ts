import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Switch } from '../../api/v1/contract/network.ts';
import type { FlowPage } from '../../api/v1/contract/rules.ts';
import { api } from '../api/client.ts';
import { useOnChange } from '../switch/useOnChange.ts';

/** Reading a large table is work for the switch: 2 s up to 10,000 flows, 20 s at 100,000. */
const pauseAfter = (flows: number): number => Math.min(60_000, Math.max(2000, flows / 5));

/** No flow passes this filter, which spares the server a sort. */
const NO_ROWS = { filter: 'priority<0' };

/** Has the server read the switch's flows again and again, so that rates move. Views follow its `readAt`. */
export function useReading({ dpid, changes }: Switch): UseQueryResult<FlowPage> {
  const query = useQuery({
    queryKey: ['switch', dpid, 'reading'],
    queryFn: ({ signal }) => api('GET /switches/{dpid}/flows', { dpid, query: NO_ROWS }, signal),
    refetchInterval: ({ state }) => pauseAfter(state.data?.total ?? 0),
    gcTime: 0,
  });
  useOnChange(changes, () => query.refetch());
  return query;
}
