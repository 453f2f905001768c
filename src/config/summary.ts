import { anyRequest } from './request.ts';

/** What a request asks for, in a line. It may be one that `editsOf` refuses. */
export function summaryOf(request: unknown): string {
  const { method = 'job', params = {} } = anyRequest.safeParse(request).data ?? {};
  const { name, path = name, value, jobs } = params;
  if (method === 'multi_job' && Array.isArray(jobs) && jobs.length > 0) {
    const first = anyRequest.safeParse(jobs[0]).data?.method === 'multi_job' ? 'multi_job' : summaryOf(jobs[0]);
    return jobs.length > 1 ? `${first} and ${jobs.length - 1} more` : first;
  }
  if (method === 'revert' || method === 'restore') {
    const named = (['job', 'revision', 'checkpoint'] as const).filter((key) => /^(str|num)/.test(typeof params[key]));
    return [method, ...named.map((key) => `${key} ${params[key]}`)].join(' ').slice(0, 200);
  }
  const count = Array.isArray(value) && value.length > 1 ? ` (${value.length})` : '';
  return `${method} ${typeof path === 'string' ? path : ''}`.trim().slice(0, 200) + count;
}
