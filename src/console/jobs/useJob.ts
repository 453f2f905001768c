import { skipToken, useQuery } from '@tanstack/react-query';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { isOpen } from '../../config/job-state.ts';
import type { RefusedLines } from '../../config/refused-lines.ts';
import { api } from '../api/client.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { useLiveItem } from '../live/useLive.ts';

/** Follows a job. The event stream carries only the newest ones, so an older job is asked for. */
export function useJob(id: string | undefined): { job: Job | undefined; error: Error | null } {
  const live = useLiveItem('jobs', id);
  const { data, error } = useQuery({
    queryKey: ['job', id],
    queryFn: id && !live ? ({ signal }) => api('GET /jobs/{id}', { id }, signal) : skipToken,
    refetchInterval: ({ state }) => state.data !== undefined && isOpen(state.data) && 1000,
  });
  return { job: live ?? data, error: live ? null : error };
}

/** The lines that a failed job was refused for, which the event stream does not carry. */
export function useRefusedLines(id: string | undefined): RefusedLines | undefined {
  return useQuery({
    queryKey: ['job', id, 'refused'],
    queryFn: id ? ({ signal }) => api('GET /jobs/{id}', { id }, signal) : skipToken,
  }).data?.refused;
}

/** Whether the user may cancel, move, confirm or undo it. */
export function useMayDecide(job: Job): boolean {
  const { user } = useSession();
  return useCanEdit() && (user?.name === job.user || user?.role === 'admin');
}
