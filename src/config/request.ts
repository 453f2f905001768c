/** What a job asks for. */
import { z } from 'zod';
import { JobError, parseAt } from './errors.ts';
import { DEPRECATED_METHODS } from './services/methods.ts';

/** `ipv6` chooses a router's IPv6 instance. */
const target = { path: z.string().min(1).max(1000), ipv6: z.boolean().optional() };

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

export type JobRequest = Edit | { method: 'multi_job'; params: { jobs: readonly JobRequest[] } };

export function multiJob(jobs: readonly JobRequest[]): JobRequest {
  return { method: 'multi_job', params: { jobs } };
}

const METHODS = ['add', 'delete', 'set', 'multi_job'];
const MAX_NESTING = 16;
const anyRequest = z.object({ method: z.string(), params: z.record(z.string(), z.unknown()) });
const nestedJobs = z.strictObject({ jobs: z.array(z.unknown()) });

/** A request's edits, in order. */
export function editsOf(request: unknown, place = '', depth = 0): Edit[] {
  const { method, params } = parseAt(place, anyRequest, request);
  const deprecated = DEPRECATED_METHODS.get(method);
  if (deprecated) return [parseAt(`${place} ${method}`.trim(), deprecated, params)];
  if (!METHODS.includes(method))
    throw new JobError(place, `Unknown method '${method}'; expected ${METHODS.join(', ')}`);
  if (method !== 'multi_job') return [parseAt(place, editSchema, request)];
  if (depth === MAX_NESTING) throw new JobError(place, `multi_job is nested more than ${MAX_NESTING} deep`);
  const { jobs } = parseAt(place || 'params', nestedJobs, params);
  return jobs.flatMap((job, index) => editsOf(job, `${place ? `${place}.` : 'job '}${index + 1}`, depth + 1));
}

/** What a request asks for, in a line. It may be one that `editsOf` refuses. */
export function summaryOf(request: unknown): string {
  const { method = 'job', params = {} } = anyRequest.safeParse(request).data ?? {};
  const { name, path = name, value, jobs } = params;
  if (method === 'multi_job' && Array.isArray(jobs) && jobs.length > 0) {
    const first = anyRequest.safeParse(jobs[0]).data?.method === 'multi_job' ? 'multi_job' : summaryOf(jobs[0]);
    return jobs.length > 1 ? `${first} and ${jobs.length - 1} more` : first;
  }
  const count = Array.isArray(value) && value.length > 1 ? ` (${value.length})` : '';
  return `${method} ${typeof path === 'string' ? path : ''}`.trim().slice(0, 200) + count;
}
