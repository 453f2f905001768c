import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { api } from '../api/client.ts';

export const REFRESH_MS = 2000;

/** A route below `/slices/{name}`, read again and again while it is on view. */
export function useSlicePart<Data>(
  slice: string,
  part: string,
  query: Record<string, string> = {},
): UseQueryResult<Data> {
  return useQuery({
    queryKey: ['slice', slice, part, query],
    queryFn: ({ signal }) => api.get<Data>(`/slices/${slice}/${part}`, query, signal),
    refetchInterval: REFRESH_MS,
    placeholderData: keepPreviousData,
  });
}
