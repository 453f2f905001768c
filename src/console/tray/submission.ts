/** From Submit until the job has ended: with the drawer open or not, after a reload, and in every tab. */
import { skipToken, type UseMutationResult, useIsMutating, useMutation, useQuery } from '@tanstack/react-query';
import { useEffect, useEffectEvent, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { outcomeOf } from '../../config/job-state.ts';
import { ApiError, api, type JobBody, leavesDoubt, postJobOnce } from '../api/client.ts';
import { useSession } from '../api/session.ts';
import { useJob } from '../jobs/useJob.ts';
import { useLive } from '../live/useLive.ts';
import { renewed, type Sent, type TrayItem } from './store.ts';
import { useTray } from './useTray.ts';

const PAGE = 200;
const ASK_EVERY_MS = 3000;

const SUBMITTING = { mutationKey: ['submit'] };

type Terms = Omit<JobBody, 'method' | 'params'>;

/** The same draft has the same key, whichever tab submits it and however often. */
function keyOf(items: readonly TrayItem[], terms: Terms): string {
  const draft = JSON.stringify([items.map(({ id, edition, base }) => [id, edition, base]), terms]);
  let hash = 0x811c9dc5;
  for (let at = 0; at < draft.length; at++) hash = Math.imul(hash ^ draft.charCodeAt(at), 0x01000193);
  return `${items[0]?.id}-${(hash >>> 0).toString(36)}`;
}

export function useSubmit(): UseMutationResult<void, Error, JobBody> {
  const { items, put, revise } = useTray();
  const after = Math.max(0, ...useLive('jobs').map(({ id }) => Number(id)));
  return useMutation({
    ...SUBMITTING,
    mutationFn: async ({ method, params, ...terms }) => {
      const key = keyOf(items, terms);
      const isOfThis = ({ sent }: TrayItem): boolean => sent?.key === key;
      const isRepeat = items.some(isOfThis);
      if (!isRepeat) await put(items.map((item) => ({ ...item, sent: { key, after } })));
      try {
        const { id } = await postJobOnce({ method, params, ...terms }, key);
        revise(isOfThis, (item) => ({ ...item, sent: undefined, job: id }));
      } catch (error) {
        // The refusal of a repeat, as for want of a session, says nothing of the first try.
        if (!isRepeat && !leavesDoubt(error)) revise(isOfThis, renewed);
        throw error;
      }
    },
  });
}

async function jobOf({ key, after }: Sent, user: string | undefined, signal: AbortSignal): Promise<Job | null> {
  for (let before: string | undefined; ; ) {
    const page = await api('GET /jobs', { query: { user, before, limit: PAGE } }, signal);
    const found = page.find(({ idempotency }) => idempotency?.key === key);
    before = page[PAGE - 1]?.id;
    if (found || Number(before ?? 0) <= after) return found ?? null;
  }
}

/**
 * `running`: the job is being sent or carried out. `in doubt`: no answer came, and the server has yet to say whether it
 * has the job. `absent`: it has none, though the request may still be on its way.
 */
export type Phase = 'draft' | 'running' | 'in doubt' | 'absent';

export function usePhase(): Phase {
  const { sent, job, isSending } = useUnanswered();
  if (useTray().items.some((item) => item.job) || isSending) return 'running';
  if (!sent) return 'draft';
  return job === null ? 'absent' : 'in doubt';
}

function useUnanswered(): { sent?: Sent; job?: Job | null; isSending: boolean } {
  const sent = useTray().items.find((item) => item.sent)?.sent;
  const isSending = useIsMutating(SUBMITTING) > 0;
  const user = useSession().user?.name;
  const live = useLive('jobs').find((job) => sent && job.user === user && job.idempotency?.key === sent.key);
  const { data, isError } = useQuery({
    queryKey: ['unanswered', sent?.key, isSending],
    queryFn: sent && !isSending ? ({ signal }) => jobOf(sent, user, signal) : skipToken,
    refetchInterval: ASK_EVERY_MS,
    gcTime: 0,
  });
  return { sent, isSending, job: live ?? (isError ? undefined : data) };
}

/** The job's items leave when it has landed or is scheduled; otherwise they are released, to be mended and submitted again. */
export function useSubmittedJob(): [Job | undefined, dismiss: () => void] {
  const { items, revise, clear, open } = useTray();
  const { sent, job: found } = useUnanswered();
  useEffect(() => {
    if (!found) return;
    revise(
      (item) => item.sent?.key === sent?.key,
      (item) => ({ ...item, sent: undefined, job: found.id }),
    );
  }, [found, sent, revise]);

  const running = items.find((item) => item.job)?.job;
  const [ended, setEnded] = useState<string>();
  const { job, error } = useJob(running ?? ended);
  const hasFailed = job?.status === 'ERROR' || (error instanceof ApiError && error.status === 404);
  const isTaken = job !== undefined && (job.status === 'FINISHED' || outcomeOf(job) === 'scheduled');
  const settle = useEffectEvent(() => {
    const isOfJob = (item: TrayItem): boolean => item.job === running;
    setEnded(running);
    if (isTaken) return clear(items.filter(isOfJob));
    revise(isOfJob, (item) => ({ ...renewed(item), failedIn: running }));
    open();
  });
  useEffect(() => {
    if (running && (isTaken || hasFailed)) settle();
  }, [running, isTaken, hasFailed]);
  return [job, () => setEnded(undefined)];
}
