import { useQueries } from '@tanstack/react-query';
import { useMemo } from 'react';
import type { Port } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useOwn } from '../live/own.ts';
import { useRevision } from '../live/useLive.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { mappingsOn, type Overlap, overlapsOf, type Space, spacesIn } from './overlaps.ts';

const dataOf = (results: { data?: Port[] }[]): (Port[] | undefined)[] => results.map(({ data }) => data);

/** Judges entries on these switches against config as the tray leaves it. `undefined` is every switch. */
export function useOverlaps(on: readonly (string | undefined)[]): (space: Space | undefined) => Overlap[] {
  const config = useStagedConfig();
  const revision = useRevision();
  const switches = useOwn('switches').filter(({ dpid }) => on.includes(undefined) || on.includes(dpid));
  const ports = useQueries({
    queries: switches.map(({ dpid, ports: count }) => ({
      queryKey: ['mapped ports', dpid, count, revision],
      queryFn: ({ signal }: { signal: AbortSignal }) => api('GET /switches/{dpid}/ports', { dpid }, signal),
    })),
    combine: dataOf,
  });
  const dpids = switches.map(({ dpid }) => dpid).join();
  return useMemo(() => {
    const spaces = spacesIn(config);
    const mappings = dpids.split(',').flatMap((dpid, index) => mappingsOn(config, dpid, ports[index] ?? []));
    return (space) => (space ? overlapsOf(space, spaces, mappings) : []);
  }, [config, dpids, ports]);
}
