import { queryOptions } from '@tanstack/react-query';
import { api } from '../api/client.ts';

/** Links are not in the event stream, and others may make or revoke them. */
export const linksQuery = queryOptions({
  queryKey: ['wall-links'],
  queryFn: ({ signal }) => api('GET /wall/links', {}, signal),
  refetchInterval: 10_000,
});
