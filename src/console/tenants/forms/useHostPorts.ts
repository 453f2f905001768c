import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Port } from '../../../api/v1/contract/network.ts';
import { PORT } from '../../../openflow/model.ts';
import { api } from '../../api/client.ts';
import { useLiveItem } from '../../live/useLive.ts';
import { compareText } from '../../ui/format.ts';

function facingHosts(ports: Port[]): Port[] {
  return ports.filter(({ peer, number }) => !peer && number <= PORT.MAX).sort((a, b) => compareText(a.name, b.name));
}

/** The ports of a switch that a tenant can use: those without a link to another switch. */
export function useHostPorts(dpid: string): UseQueryResult<Port[]> {
  return useQuery({
    queryKey: ['host-ports', dpid, useLiveItem('switches', dpid)?.changes],
    queryFn: dpid ? ({ signal }) => api.get<Port[]>(`/switches/${dpid}/ports`, {}, signal) : skipToken,
    placeholderData: (previous, query) => (query?.queryKey[1] === dpid ? previous : undefined),
    select: facingHosts,
  });
}
