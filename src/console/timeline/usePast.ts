import { keepPreviousData, skipToken, type UseQueryResult, useQuery, useQueryClient } from '@tanstack/react-query';
import { useMemo } from 'react';
import type { Moment, Timeline } from '../../api/v1/contract/alarms.ts';
import { BARE_SWITCH } from '../../api/v1/contract/bare-switch.ts';
import { isAttached } from '../../api/v1/contract/blind-spots.ts';
import type { Switch } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { liveQuery } from '../live/cache.ts';
import type { Network } from '../topology/network.ts';
import { useUrlState } from '../ui/useUrlState.ts';

const REFRESH_MS = 5000;

export interface Past {
  /** None while the page is live. */
  readonly at?: number;
  go(at: number | undefined): void;
  readonly moment: UseQueryResult<Moment>;
  /** The last moment that was read, until the next one is. */
  readonly network?: Network;
}

export function useTimeline(): UseQueryResult<Timeline> {
  return useQuery({
    queryKey: ['timeline'],
    queryFn: ({ signal }) => api('GET /timeline', {}, signal),
    refetchInterval: REFRESH_MS,
  });
}

/** The moment in the URL. Domains, hosts, places and kinds of link are today's; stations, uplinks and dataflows are not kept. */
export function usePast(): Past {
  const client = useQueryClient();
  const [text, setText] = useUrlState('at');
  const at = Date.parse(text) || undefined;
  const moment = useQuery({
    queryKey: ['moment', at],
    queryFn: at ? ({ signal }) => api('GET /timeline/network', { query: { at, observed: true } }, signal) : skipToken,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const data = at === undefined ? undefined : moment.data;
  const network = useMemo((): Network | undefined => {
    const today = client.getQueryData(liveQuery.queryKey)?.collections;
    if (!data || !today) return undefined;
    const kept = new Set(data.switches.map(({ dpid }) => dpid));
    const switches = data.switches.map(
      (one): Switch => ({
        ...(today.switches.byKey.get(one.dpid) ?? BARE_SWITCH),
        ...one,
        bitRate: one.bitRate ?? 0,
        avoid: undefined,
        stale: undefined,
        uplinks: undefined,
      }),
    );
    // The past has only the switches that Weft was connected to, but its links may end at others.
    const unattached = today.switches.list.filter((one) => !isAttached(one) && !kept.has(one.dpid));
    return {
      switches: [...switches, ...unattached.map((one) => ({ ...one, stale: undefined, uplinks: undefined }))],
      links: data.links.map((link) => {
        const { speed = 0, tunnel, observed, sources, bfd } = today.links.byKey.get(link.id) ?? {};
        const rates = { bitRateAToB: link.bitRateAToB ?? 0, bitRateBToA: link.bitRateBToA ?? 0 };
        return { ...link, ...rates, speed, tunnel, observed, sources, bfd, onTree: false };
      }),
      stations: [],
      dataflows: [],
      tenants: today.tenants.list,
    };
  }, [client, data]);
  return { at, moment, network, go: (next) => setText(next === undefined ? undefined : new Date(next).toISOString()) };
}
