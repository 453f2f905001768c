import {
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query';
import type { DemoState } from '../../api/v1/contract/demo.ts';
import type { Route } from '../../api/v1/contract/routes.ts';
import { type Answer, api, type Call } from '../api/client.ts';

const queryKey = ['demo'];
/** Someone else may be at the same demo. */
const REFRESH_MS = 5000;

export function useDemo(): UseQueryResult<DemoState> {
  return useQuery({
    queryKey,
    queryFn: ({ signal }) => api('GET /demo', {}, signal),
    refetchInterval: REFRESH_MS,
  });
}

/** Is pending until the result has been read back. */
export function useDemoAction<R extends Extract<Route, `POST /demo/${string}`>>(
  route: R,
): UseMutationResult<Answer<R>, Error, Call<R>> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: (call) => api(route, call),
    onSettled: () => client.invalidateQueries({ queryKey }),
  });
}
