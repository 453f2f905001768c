import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Port } from '../../api/v1/contract/network.ts';
import { PORT } from '../../openflow/model.ts';
import { referenceTo } from '../../openflow/port-names.ts';
import { api } from '../api/client.ts';
import { useLiveItem } from '../live/useLive.ts';
import { compareText } from '../ui/format.ts';

export interface OfferedPort extends Port {
  /** What a form puts in config: its name, or its number if that name is or may become ambiguous. */
  readonly reference: string;
  readonly label: string;
}

export const byNumber = (ports: readonly Port[] = []): Map<number, Port> =>
  new Map(ports.map((port) => [port.number, port]));

function physical(ports: Port[]): OfferedPort[] {
  const all = byNumber(ports);
  return ports
    .filter(({ number }) => number <= PORT.MAX)
    .sort((a, b) => compareText(a.name, b.name))
    .map((port) => {
      const reference = referenceTo(all, port.number);
      return { ...port, reference, label: reference === port.name ? port.name : `${port.name} · port ${port.number}` };
    });
}

/** A switch's ports by name, without LOCAL. */
export function usePorts(dpid: string): UseQueryResult<OfferedPort[]> {
  return useQuery({
    queryKey: ['ports', dpid, useLiveItem('switches', dpid)?.changes],
    queryFn: dpid ? ({ signal }) => api('GET /switches/{dpid}/ports', { dpid }, signal) : skipToken,
    placeholderData: (previous, query) => (query?.queryKey[1] === dpid ? previous : undefined),
    select: physical,
  });
}
