/** A job that is planned and never landed. */
import type { Conflict, SwitchResult } from '../../config/job.ts';
import type { RefusedLines } from '../../config/refused-lines.ts';
import type { Change, Config } from '../../config/tree.ts';
import type { Log } from '../../runtime/log.ts';
import { ConflictError } from '../history/conflicts.ts';
import { noteOverwritten } from '../history/overwritten.ts';
import { HostPlan } from '../hosts/host-plan.ts';
import type { Hosts } from '../hosts/hosts.ts';
import { refusedBy } from '../plan/line-book.ts';
import { asJobError } from './failures.ts';
import { JobPlan } from './planner.ts';
import { plannedResults } from './results.ts';

export interface Preview {
  readonly error?: string;
  /** If the error is a conflict: the first of them, and how many there are. */
  readonly conflicts?: { readonly listed: readonly Conflict[]; readonly total: number };
  readonly refused?: RefusedLines;
  /** Unless there is an error. */
  readonly plan?: JobPlan;
  readonly changes: readonly Change[];
  readonly warnings: readonly string[];
  readonly switches: readonly SwitchResult[];
}

interface PreviewParts {
  readonly config: Config;
  readonly hosts: Hosts;
  readonly log: Log;
}

export async function previewOf(
  parts: PreviewParts,
  admin: boolean,
  fill: (plan: JobPlan) => Promise<void>,
): Promise<Preview> {
  const hosts = new HostPlan(parts.hosts, parts.config, admin);
  const plan = new JobPlan(parts.config, undefined, hosts);
  try {
    await fill(plan);
    await noteOverwritten([plan], false);
    const warnings = [...hosts.warnings, ...plan.warnings];
    return { plan, changes: plan.changes(), warnings, switches: plannedResults(plan) };
  } catch (error) {
    const conflicts = error instanceof ConflictError ? { listed: error.conflicts, total: error.total } : undefined;
    const { message } = asJobError(error, parts.log);
    return { error: message, conflicts, refused: refusedBy(error), changes: [], warnings: [], switches: [] };
  } finally {
    hosts.release();
  }
}
