import { type UseQueryResult, useQueries, useQueryClient } from '@tanstack/react-query';
import { useMemo } from 'react';
import { isAttached } from '../../api/v1/contract/blind-spots.ts';
import type { Endpoint, Switch } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { liveQuery } from '../live/cache.ts';
import type { LiveCollections } from '../live/reducer.ts';
import { useRevision } from '../live/useLive.ts';
import { addFlowEntries, commandEntries } from './actions.ts';
import { type Found, findEntries } from './entry.ts';
import { liveEntries, olderJob, portEntries } from './objects.ts';
import { searchWholeNames } from './search.ts';

/** Idle ports take a request for each switch, so a word must narrow the switches down to this many. */
const MOST_SWITCHES_READ = 3;

function namedSwitches(switches: readonly Switch[], query: string): Switch[] {
  const named = query
    .split(/\s+/)
    .filter(Boolean)
    .flatMap((word) => {
      const found = searchWholeNames(switches, word, ({ name, dpid }) => ({ text: [name], dpids: [dpid] }));
      return found.length <= MOST_SWITCHES_READ
        ? found
        : found.filter(({ name }) => name.toLowerCase() === word.toLowerCase());
    });
  return [...new Set(named)].slice(0, MOST_SWITCHES_READ);
}

interface Ports {
  readonly read: Endpoint[];
  readonly isReading: boolean;
}

function allPorts(results: UseQueryResult<Endpoint[]>[]): Ports {
  return { read: results.flatMap(({ data }) => data ?? []), isReading: results.some(({ isLoading }) => isLoading) };
}

function usePortsOf(switches: readonly Switch[]): Ports {
  return useQueries({
    queries: switches.map(({ dpid }) => ({
      queryKey: ['search', 'ports', dpid],
      queryFn: async (): Promise<Endpoint[]> =>
        (await api('GET /switches/{dpid}/ports', { dpid })).map(({ number, name }) => ({
          dpid,
          port: number,
          portName: name,
        })),
    })),
    combine: allPorts,
  });
}

/** The network as of the config's last change. Following every event would move the list under the cursor. */
function useStillNetwork(): LiveCollections | undefined {
  const [client, revision] = [useQueryClient(), useRevision()];
  return useMemo(
    () => (revision === undefined ? undefined : client.getQueryData(liveQuery.queryKey)?.collections),
    [client, revision],
  );
}

/** It is `settled` once nothing that is still being read can take the first place. */
export function useFound(query: string): Found & { readonly isSettled: boolean } {
  const [live, canEdit] = [useStillNetwork(), useCanEdit()];
  const attached = useMemo(() => live?.switches.list.filter(isAttached) ?? [], [live]);
  const { read, isReading } = usePortsOf(namedSwitches(attached, query));
  const objects = useMemo(() => (live ? liveEntries(live) : []), [live]);
  const ports = useMemo(() => (live ? portEntries(live, read) : []), [live, read]);
  const found = useMemo((): Found => {
    const commands = commandEntries(canEdit);
    if (!live || !query.trim()) return { best: commands, total: commands.length, isExact: true };
    const flows = canEdit ? addFlowEntries(attached, query) : [];
    const offered = commands.filter(({ target }) => !('query' in target && flows.length > 0));
    return findEntries([offered, objects, ports, olderJob(live, query), flows].flat(), query);
  }, [live, attached, canEdit, objects, ports, query]);
  return { ...found, isSettled: found.isExact || !isReading };
}
