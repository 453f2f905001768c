import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Port } from '../../api/v1/contract/network.ts';
import { PORT } from '../../openflow/model.ts';
import { api } from '../api/client.ts';
import { useLiveItem } from '../live/useLive.ts';
import { compareText } from '../ui/format.ts';

/** A tenant can use a port that has no link to another switch. */
export const facesStations = ({ peer }: Port): boolean => !peer;

function physical(ports: Port[]): Port[] {
  return ports.filter(({ number }) => number <= PORT.MAX).sort((a, b) => compareText(a.name, b.name));
}

/** A switch's ports by name, without LOCAL. */
export function usePorts(dpid: string): UseQueryResult<Port[]> {
  return useQuery({
    queryKey: ['ports', dpid, useLiveItem('switches', dpid)?.changes],
    queryFn: dpid ? ({ signal }) => api.get<Port[]>(`/switches/${dpid}/ports`, {}, signal) : skipToken,
    placeholderData: (previous, query) => (query?.queryKey[1] === dpid ? previous : undefined),
    select: physical,
  });
}
