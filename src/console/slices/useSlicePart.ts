import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { Route } from '../../api/v1/contract/routes.ts';
import { type Answer, api, type Call } from '../api/client.ts';

export const REFRESH_MS = 2000;

/** A route below `/slices/{name}`, read again and again while it is on view. */
export function useSlicePart<R extends Extract<Route, `GET /slices/${string}`>>(
  route: R,
  call: Call<R>,
): UseQueryResult<Answer<R>> {
  return useQuery({
    queryKey: ['slice', route, call],
    queryFn: ({ signal }) => api(route, call, signal),
    refetchInterval: REFRESH_MS,
    placeholderData: keepPreviousData,
  });
}
