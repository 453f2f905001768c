import {
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query';
import type { DemoState } from '../../api/v1/contract/demo.ts';
import { api } from '../api/client.ts';

const queryKey = ['demo'];
/** Someone else may be at the same demo. */
const REFRESH_MS = 5000;

export function useDemo(): UseQueryResult<DemoState> {
  return useQuery({
    queryKey,
    queryFn: ({ signal }) => api.get<DemoState>('/demo', {}, signal),
    refetchInterval: REFRESH_MS,
  });
}

/** Posts to `/demo/<what>`, and is pending until the result has been read back. */
export function useDemoAction(
  what: 'link' | 'switch' | 'host' | 'traffic' | 'reset',
): UseMutationResult<void, Error, object> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: (body: object) => api.post(`/demo/${what}`, body),
    onSettled: () => client.invalidateQueries({ queryKey }),
  });
}
