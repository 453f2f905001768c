import { keepPreviousData, skipToken, useQuery } from '@tanstack/react-query';
import type { FlowSource, SeenFlow } from './source.ts';
import { useSeen } from './useSeen.ts';

/** A key, taken as a filter, also finds the narrower flows of its table and priority. */
const MOST_CANDIDATES = 300;

/** One flow, wherever it stands in the table. It is read again for each new `version`. */
export function useFlow(
  source: FlowSource,
  key: string | undefined,
  version: unknown,
): { row: SeenFlow | undefined; isGone: boolean } {
  const seen = useSeen();
  const query = { filter: key ?? '', sort: 'table', order: 'asc' } as const;
  const { data, isPlaceholderData } = useQuery({
    queryKey: ['flow', source.id, version, key],
    queryFn: key
      ? ({ signal }) => seen(() => source.page(query, { offset: 0, limit: MOST_CANDIDATES }, signal))
      : skipToken,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const row = key ? data?.flows.find((each) => each.key === key) : undefined;
  return { row, isGone: Boolean(key && data && !row && !isPlaceholderData && data.matching <= MOST_CANDIDATES) };
}
