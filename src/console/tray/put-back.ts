/** A job's request as items and options of the tray. */
import type { Job, Submission } from '../../api/v1/contract/jobs.ts';
import { outcomeOf } from '../../config/job-state.ts';
import { leavesOf } from '../../config/job-steps.ts';
import { type Edit, editsOf, isEdit, multiJob, type Step, type Wholesale } from '../../config/request.ts';
import { summaryOf } from '../../config/summary.ts';
import { HIDDEN } from '../../ovsdb/secrets.ts';
import { isRecord } from '../../ovsdb/values.ts';
import { timeText } from '../jobs/TimeInput.tsx';
import type { JobOptions } from './options.ts';
import { editsRules } from './preview.ts';
import type { Staged } from './store.ts';

/** Beyond this many, edits of different objects share an item. */
const MOST_ITEMS = 50;

export const labelStart = ({ id }: Job): string => `From job ${id}: `;

/** An edit with a mistake in it is taken as it is, to be mended in the tray. */
function stepsOf(leaf: unknown, index: number): Step[] {
  try {
    return [...editsOf(leaf, `step ${index + 1}`)];
  } catch (error) {
    const { method, params } = isRecord(leaf) ? leaf : {};
    if (!/^(add|set|delete)$/.test(String(method)) || !isRecord(params) || typeof params.path !== 'string') throw error;
    return [{ method, params } as Edit];
  }
}

/** The object, or a switch's rules. */
function objectOf(edit: Edit): string {
  const { path } = edit.params;
  return editsRules(edit) ? `${topOf(edit)},rules` : path.replace(/(,[^,:]*)+$/, '');
}

const lacksSecret = (step: Step): boolean => JSON.stringify(step).includes(`"${HIDDEN}"`);

const topOf = ({ params }: Edit): string => params.path.split(',', 1).join();

function runsOf(steps: readonly Step[], subject: (edit: Edit) => string): Step[][] {
  const runs: Step[][] = [];
  for (const step of steps) {
    const [run, last] = [runs.at(-1), runs.at(-1)?.at(-1)];
    const follows = last && isEdit(last) && isEdit(step) && subject(last) === subject(step);
    if (run && follows && last.params.base === step.params.base) run.push(step);
    else runs.push([step]);
  }
  return runs;
}

/**
 * What the author saw is kept, so that changes made since are conflicts and not overwritten. Of a job that is in force,
 * that includes its own changes.
 */
export function itemsOf(job: Job, { method, params }: Submission): Staged[] {
  const steps = leavesOf({ method, params }).flatMap(stepsOf);
  if (steps.length === 0) throw new Error(`Job ${job.id} has no edits.`);
  const runs = [objectOf, topOf].map((subject) => runsOf(steps, subject)).find(({ length }) => length <= MOST_ITEMS);
  const inForce = outcomeOf(job) === 'undone' ? undefined : job.revision;
  return (runs ?? runsOf(steps, () => '')).map((run) => {
    const bare = run.map(({ method, params: { base: _, ...params } }) => ({ method, params }) as Step);
    return {
      label: labelStart(job) + summaryOf(multiJob(run)) + (run.some(lacksSecret) ? ' (type its secret again)' : ''),
      edits: bare.filter(isEdit),
      wholesale: bare.find((step): step is Wholesale => !isEdit(step)),
      failedIn: job.status === 'ERROR' ? job.id : undefined,
      base: inForce ?? run[0]?.params.base,
    };
  });
}

/** What the tray has already stays, since it is meant for the other edits in it. */
export function optionsWith({ crq, confirm_within, at, override }: Submission, own: JobOptions): JobOptions {
  const descriptions = crq && !own.description.includes(crq) ? [own.description, crq] : [own.description];
  return {
    description: descriptions.filter(Boolean).join('; ').slice(0, 2000),
    confirmWithin: own.confirmWithin ?? confirm_within ?? null,
    time: own.time || (at ? timeText(Date.parse(at)) : ''),
    override: own.override || (override ?? ''),
  };
}
