import type { ReactElement } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { useSession } from '../api/session.ts';
import { namedOrCounted } from '../preview/findings.ts';
import { Refusal } from './notices.tsx';

export const ASK_AN_ADMIN = 'An admin can override a guard, with a reason. Ask one, or change the edits.';
const OVERRIDE = 'As an admin, you can submit it again with a reason to override guards.';

/** The server's message about guards is for scripts. Here the violations are shown apart, with their links. */
export function JobFailure({ job, title }: { job: Job; title: string }): ReactElement {
  const isAdmin = useSession().user?.role === 'admin';
  const guards = job.cause === 'guard' ? (job.violations ?? []).map(({ guard }) => guard) : [];
  const stopped = `It would break ${namedOrCounted('guard', guards)}. ${isAdmin ? OVERRIDE : ASK_AN_ADMIN}`;
  return <Refusal title={title}>{guards.length > 0 ? stopped : job.message}</Refusal>;
}
