import { isRecord } from '../ovsdb/values.ts';

/**
 * What a request holds in the place of steps, unchecked: `editsOf` stops at the first mistake. The `base` of a
 * `multi_job` goes to those that have none.
 */
export function leavesOf(request: unknown, base?: unknown): unknown[] {
  if (!isRecord(request) || !isRecord(request.params)) return [request];
  const { method, params } = request;
  const own = params.base ?? base;
  if (method === 'multi_job' && Array.isArray(params.jobs)) return params.jobs.flatMap((job) => leavesOf(job, own));
  return [own === params.base ? request : { ...request, params: { ...params, base: own } }];
}
