import { queryOptions, useQuery } from '@tanstack/react-query';
import type { Session } from '../../api/v1/contract/access.ts';
import { api } from './client.ts';

export const sessionQuery = queryOptions({
  queryKey: ['session'],
  queryFn: ({ signal }) => api('GET /session', {}, signal),
  staleTime: Number.POSITIVE_INFINITY,
});

const NOBODY: Session = { demo: false, openDemo: false, readOnly: false };

/** The shell shows a page only once a user has signed in. */
export function useSession(): Session {
  return useQuery(sessionQuery).data ?? NOBODY;
}

/** Whether to show edit controls. The server enforces the same. */
export function useCanEdit(): boolean {
  const { user, readOnly } = useSession();
  return user !== undefined && user.role !== 'viewer' && !readOnly;
}
