import {
  keepPreviousData,
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query';
import type { DriftReport } from '../../api/v1/contract/drift.ts';
import { api } from '../api/client.ts';
import { useRevision } from '../live/useLive.ts';
import { useReadApart } from '../tray/seen.ts';

const POLL_MS = 2000;

/** Of one switch, or with `''` of all. */
export function useDrift(dpid: string): UseQueryResult<DriftReport> {
  const read = useReadApart('drift');
  return useQuery({
    queryKey: ['drift', dpid, useRevision()],
    queryFn: ({ signal }) => read(() => api('GET /drift', { query: { switch: dpid || undefined } }, signal)),
    placeholderData: keepPreviousData,
    refetchInterval: POLL_MS,
  });
}

export type Errand = { check: string } | { repair: string; keys?: string[] };

export function useErrand(): UseMutationResult<unknown, Error, Errand> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: (errand: Errand) =>
      'check' in errand
        ? api('POST /drift/check', { query: { switch: errand.check || undefined } })
        : api('POST /switches/{dpid}/drift/repair', { dpid: errand.repair, body: { keys: errand.keys } }),
    onSettled: () => client.invalidateQueries({ queryKey: ['drift'] }),
  });
}
