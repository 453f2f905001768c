import {
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query';
import type { DiagnosticResult, Diagnostics } from '../../api/v1/contract/diagnostics.ts';
import { api } from '../api/client.ts';

export type Values = Readonly<Record<string, string>>;

const RETRY_MS = 3000;

export function useDiagnostics(host: string): UseQueryResult<Diagnostics> {
  return useQuery({
    queryKey: ['diagnostics', host],
    queryFn: ({ signal }) => api('GET /hosts/{name}/diagnostics', { name: host }, signal),
    refetchInterval: ({ state }) => (state.data?.configured && !state.error ? false : RETRY_MS),
  });
}

export function useReading(host: string, id: string, values: Values): UseQueryResult<DiagnosticResult> {
  return useQuery({
    queryKey: ['diagnostics', host, id, values],
    queryFn: ({ signal }) =>
      api('GET /hosts/{name}/diagnostics/{command}', { name: host, command: id, query: values }, signal),
    gcTime: 0,
  });
}

export function useChange(host: string, id: string): UseMutationResult<DiagnosticResult, Error, Values> {
  return useMutation({
    mutationFn: (body) => api('POST /hosts/{name}/diagnostics/{command}', { name: host, command: id, body }),
  });
}

/** Reads the output in view again, and the choices with it. */
export function useReadAgain(host: string): () => void {
  const client = useQueryClient();
  return () => void client.invalidateQueries({ queryKey: ['diagnostics', host] });
}
