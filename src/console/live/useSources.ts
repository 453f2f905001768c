import { useQuery } from '@tanstack/react-query';
import { api } from '../api/client.ts';
import { useLive } from './useLive.ts';

/** Which sources of observed things are on. Each is `undefined` until Weft has told. */
export function useSources(): { hosts: boolean; ovn?: boolean; sflow?: boolean } {
  const { data } = useQuery({
    queryKey: ['sources'],
    queryFn: async ({ signal }) => {
      const [ovn, sflow] = await Promise.all([api('GET /ovn', {}, signal), api('GET /sflow', {}, signal)]);
      return { ovn: Boolean(ovn.southbound), sflow: sflow.address !== undefined };
    },
    // Flags change only with a start of Weft, and the snapshot after that has everything read again.
    staleTime: Number.POSITIVE_INFINITY,
  });
  return { hosts: useLive('hosts').length > 0, ...data };
}
