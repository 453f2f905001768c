import { useQueryClient } from '@tanstack/react-query';
import type { FlowRow } from '../../api/v1/contract/rules.ts';
import { liveQuery } from '../live/cache.ts';
import type { SeenFlow } from './source.ts';

type Flows = { readonly flows: readonly FlowRow[] };

/** Gives how to request flows so that each carries the stream's revision at the request, wherever it is copied to. */
export function useSeen(): <Page extends Flows>(
  request: () => Promise<Page>,
) => Promise<Omit<Page, 'flows'> & { flows: SeenFlow[] }> {
  const client = useQueryClient();
  return async (request) => {
    const revision = client.getQueryData(liveQuery.queryKey)?.revision;
    const page = await request();
    return { ...page, flows: page.flows.map((row) => ({ ...row, revision })) };
  };
}

/** The base for an edit of these flows. */
export function oldestOf(rows: readonly SeenFlow[]): number | undefined {
  const oldest = rows.reduce((least, { revision = Infinity }) => Math.min(least, revision), Infinity);
  return Number.isFinite(oldest) ? oldest : undefined;
}
