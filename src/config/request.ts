/** What a job asks for. */
import { z } from 'zod';

const path = z.string().min(1).max(1000);

/**
 * On `switch:…,flows`, how the lines of `value` choose flows, the operator's and foreign ones alike.
 * `strict` and `loose` are OpenFlow's: `delete` removes what they select, and `set` gives it the line's actions.
 * `set` with `all` makes the lines the switch's only flows beside Weft's own.
 * On groups and meters, `set` with `strict` modifies the ones named, and `all` is as for flows.
 */
const select = z.enum(['strict', 'loose', 'all']).optional();

/** Where buckets go in or come out of a group: `first`, `last`, `all` or a bucket's ID. */
const position = z.union([z.enum(['first', 'last', 'all']), z.int().min(0)]).optional();

export const editSchema = z.discriminatedUnion('method', [
  z.object({
    method: z.literal('add'),
    params: z.strictObject({ path, value: z.unknown().optional(), ok_if_exists: z.boolean().optional(), position }),
  }),
  z.object({
    method: z.literal('delete'),
    params: z.strictObject({ path, value: z.unknown().optional(), select, position, force: z.boolean().optional() }),
  }),
  z.object({ method: z.literal('set'), params: z.strictObject({ path, value: z.unknown(), select }) }),
]);

export type Edit = z.infer<typeof editSchema>;

export type JobRequest = Edit | { method: 'multi_job'; params: { jobs: readonly JobRequest[] } };

export function multiJob(jobs: readonly JobRequest[]): JobRequest {
  return { method: 'multi_job', params: { jobs } };
}
