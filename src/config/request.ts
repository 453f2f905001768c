/** What a job asks for. */
import { z } from 'zod';
import { JobError, parseAt } from './errors.ts';
import { ignoredOption } from './job-options.ts';
import { DEPRECATED_METHODS } from './services/methods.ts';

const revision = z.int().min(0);

/** The revision that a step was made against. To overwrite what has changed since is a conflict. */
const base = revision.optional();

/** `ipv6` chooses a router's IPv6 instance. `keep_flows` puts back what a change of a host's bridge erases. */
const target = {
  path: z.string().min(1).max(1000),
  ipv6: z.boolean().optional(),
  keep_flows: z.boolean().optional(),
  /** On a switch's rules: the number that each line of `value` has in its author's file, for errors and warnings. */
  line_numbers: z.array(z.int().min(1)).optional(),
  /** On a switch's rules: whose to take, if `value` is a paste of several switches. */
  from_switch: z.string().min(1).max(1000).optional(),
  base,
};

/**
 * On `switch:…,flows`, how the lines of `value` choose flows, the operator's and foreign ones alike.
 * `strict` and `loose` are OpenFlow's: `delete` removes what they select, and `set` gives it the line's actions.
 * `set` with `all` makes the lines the switch's only flows beside Weft's own.
 * On groups and meters, `set` with `strict` modifies the ones named, and `all` is as for flows.
 */
const select = z.enum(['strict', 'loose', 'all']).optional();

/** Where buckets go in or come out of a group: `first`, `last`, `all` or a bucket's ID. */
const position = z.union([z.enum(['first', 'last', 'all']), z.int().min(0)]).optional();

const editSchema = z.discriminatedUnion('method', [
  z.object({
    method: z.literal('add'),
    params: z.strictObject({
      ...target,
      value: z.unknown().optional(),
      ok_if_exists: z.boolean().optional(),
      position,
    }),
  }),
  z.object({
    method: z.literal('delete'),
    params: z.strictObject({
      ...target,
      value: z.unknown().optional(),
      select,
      position,
      force: z.boolean().optional(),
    }),
  }),
  z.object({ method: z.literal('set'), params: z.strictObject({ ...target, value: z.unknown(), select }) }),
]);

export type Edit = z.infer<typeof editSchema>;

const jobId = z.union([z.string().min(1).max(20), z.int().min(1)], "expected a job's ID");

const newName = z.union([z.string().max(1000), z.int().min(0).transform(String)], 'expected a name');
const moveParams = z.strictObject({ path: target.path, to: newName, base });

const wholesaleSchema = z.discriminatedUnion('method', [
  z.object({ method: z.literal('rename'), params: moveParams }),
  z.object({ method: z.literal('replace_switch'), params: moveParams }),
  z.object({
    method: z.literal('revert'),
    params: z.strictObject({ job: jobId, force: z.boolean().optional(), base }),
  }),
  z.object({
    method: z.literal('restore'),
    params: z
      .strictObject({ revision: revision.optional(), checkpoint: z.string().min(1).max(100).optional(), base })
      .refine(
        (params) => (params.revision === undefined) !== (params.checkpoint === undefined),
        "give either 'revision' or 'checkpoint'",
      ),
  }),
  z.object({ method: z.literal('import'), params: z.strictObject({ value: z.unknown(), base }) }),
]);

/** A step that may write anywhere: it moves an object, takes back a job, returns to a revision or replaces all config. */
export type Wholesale = z.infer<typeof wholesaleSchema>;

/** Gives an object another name, or a switch's config to another switch. All that refers to it follows. */
export type Move = Extract<Wholesale, { method: 'rename' | 'replace_switch' }>;

export type Step = Edit | Wholesale;

export function isEdit(step: Step): step is Edit {
  return !WHOLESALE.includes(step.method);
}

export function isMove(step: Step): step is Move {
  return step.method === 'rename' || step.method === 'replace_switch';
}

export type JobRequest = Step | { method: 'multi_job'; params: { jobs: readonly JobRequest[] } };

export function multiJob(jobs: readonly JobRequest[]): JobRequest {
  return { method: 'multi_job', params: { jobs } };
}

const WHOLESALE = ['revert', 'restore', 'import', 'rename', 'replace_switch'];
const METHODS = ['add', 'delete', 'set', 'multi_job', ...WHOLESALE];
const MAX_NESTING = 16;
export const anyRequest = z.object({ method: z.string(), params: z.record(z.string(), z.unknown()) });
const nestedJobs = z.strictObject({ jobs: z.array(z.unknown()), base });

/** A request's steps, in order. The `base` of a `multi_job` goes to those that have none. */
export function* editsOf(request: unknown, place = '', depth = 0): Iterable<Step> {
  const { method, params } = parseAt(place, anyRequest, request);
  const ignored = depth > 0 && ignoredOption(request);
  if (ignored) throw new JobError(place, ignored);
  const deprecated = DEPRECATED_METHODS.get(method);
  if (deprecated) yield parseAt(`${place} ${method}`.trim(), deprecated, params);
  else if (!METHODS.includes(method))
    throw new JobError(place, `Unknown method '${method}'; expected ${METHODS.join(', ')}`);
  else if (WHOLESALE.includes(method)) yield parseAt(place, wholesaleSchema, request);
  else if (method !== 'multi_job') yield parseAt(place, editSchema, request);
  else {
    if (depth === MAX_NESTING) throw new JobError(place, `multi_job is nested more than ${MAX_NESTING} deep`);
    const { jobs, base } = parseAt(place || 'params', nestedJobs, params);
    for (const [index, job] of jobs.entries())
      for (const step of editsOf(job, `${place ? `${place}.` : 'job '}${index + 1}`, depth + 1))
        yield against(base, step);
  }
}

/** The step, made against a revision, unless it names one itself. */
export function against<S extends Step>(base: number | undefined, step: S): S {
  return base === undefined ? step : { ...step, params: { ...step.params, base: step.params.base ?? base } };
}
