import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
import type { Switch } from '../../api/v1/contract/network.ts';
import type { Route } from '../../api/v1/contract/routes.ts';
import type { Names } from '../../openflow/text/index.ts';
import { type Answer, api, type Call } from '../api/client.ts';
import { useLiveItem, useRevision } from '../live/useLive.ts';
import { useReadApart } from '../tray/seen.ts';
import { useOnChange } from './useOnChange.ts';

export interface TabProps {
  device: Switch;
}

/** A route below `/switches/{dpid}`, read again when the switch changes and, if `counted`, with its port counters. */
export function useSwitchPart<R extends Extract<Route, `GET /switches/{dpid}/${string}`>>(
  route: R,
  call: Call<R> & { dpid: string },
  counted = false,
): UseQueryResult<Answer<R>> {
  const { dpid, ...more } = call;
  const part = route.slice(route.lastIndexOf('/') + 1);
  const device = useLiveItem('switches', dpid);
  const read = useReadApart(part, dpid);
  const query = useQuery({
    queryKey: ['switch', dpid, part, ...Object.values(more)],
    queryFn: ({ signal }) => read(() => api(route, call, signal)),
  });
  useOnChange(`${device?.changes} ${device?.state} ${useRevision()}`, () => query.refetch());
  useOnChange(counted ? device?.countedAt : undefined, () => query.refetch(), query.isFetching);
  return query;
}

const byNumber = (names: Record<string, string> = {}): Map<number, string> =>
  new Map(Object.entries(names).map(([number, name]) => [Number(number), name]));

/** `undefined` until the switch has answered, or failed to. */
export function useNames(dpid: string): Names | undefined {
  const { data, isPending } = useSwitchPart('GET /switches/{dpid}/names', { dpid });
  return useMemo(
    () => (isPending ? undefined : { ports: byNumber(data?.ports), tables: byNumber(data?.tables) }),
    [data, isPending],
  );
}
