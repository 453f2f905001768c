/** Lands a batch of planned jobs. One that involves hosts is alone in its batch. */
import { JobError } from '../../config/errors.ts';
import { lossesOf, noteOverwritten, requireUndoable } from '../history/overwritten.ts';
import { HostLanding } from '../hosts/host-landing.ts';
import type { Hosts } from '../hosts/hosts.ts';
import { needsSecondPlan, renumbersPorts } from '../hosts/postponing.ts';
import type { Plan } from '../plan/plan.ts';
import { Landing, type LandingParts, type PlannedJob } from './landing.ts';

export interface LandParts extends LandingParts {
  readonly hosts: Hosts;
}

export interface Landable extends PlannedJob {
  /** Plans the job anew, apart from what it has done to databases. */
  planAgain(): Promise<Plan>;
}

export async function land(parts: LandParts, batch: readonly Landable[], onProgress: () => void): Promise<void> {
  const landAll = async (jobs: readonly PlannedJob[], hosts?: HostLanding): Promise<void> => {
    for (const { job, plan } of jobs) if (job.confirmation) await requireUndoable(plan);
    await noteOverwritten(
      jobs.map(({ plan }) => plan),
      jobs.some(({ job }) => job.confirmation),
    );
    const [loss] = jobs.flatMap(({ job, plan }) => (job.confirmation ? lossesOf(plan) : []));
    if (loss) throw new JobError('', `${loss}; give no deadline`, 'conflict');
    await new Landing(parts, jobs, onProgress, hosts).land();
  };
  const [first] = batch;
  if (!first?.plan.hosts?.isInvolved) return landAll(batch);
  const { job, plan } = first;
  const hosts = new HostLanding(parts, job, plan, first.plan.hosts);
  try {
    const again = needsSecondPlan(plan) || (!hosts.goesLast && renumbersPorts(plan));
    if (again) await hosts.apply();
    await landAll([{ job, plan: again ? await first.planAgain() : plan }], hosts);
  } catch (error) {
    await hosts.undo();
    throw error;
  } finally {
    await hosts.end();
  }
}
