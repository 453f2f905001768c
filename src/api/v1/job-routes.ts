import { z } from 'zod';
import { exportConfig, exportKinds } from '../../config/export.ts';
import { JOB_STATUSES, type Job } from '../../config/job.ts';
import type { Controller } from '../../controller/controller.ts';
import { statusFor } from '../job-status.ts';
import { checkDepth } from '../nesting.ts';
import { changeSchema, jobSchema, jobStatusSchema, previewSchema, submissionSchema } from './contract/jobs.ts';
import { type Router, refuse } from './router.ts';
import { changeView } from './views/changes.ts';
import { previewView } from './views/preview.ts';

const MAX_PAGE = 1000;

const count = z.coerce.number().int().min(0);
const historyQuery = z.object({
  before: count.optional(),
  status: z.enum(JOB_STATUSES).optional(),
  user: z.string().optional(),
  limit: count.max(MAX_PAGE).default(50),
});
const changesQuery = z.object({ offset: count.default(0), limit: count.max(MAX_PAGE).default(200) });

export function addJobRoutes(router: Router, controller: Controller): void {
  const { jobs, store, config, clock } = controller;
  const jobAt = async (id: string): Promise<Job> => (await jobs.find(id)) ?? refuse(404, `There is no job ${id}`);

  router.add(
    'POST /jobs',
    {
      summary: 'Queue a job',
      query: z.object({ wait: z.stringbool().default(false), dry_run: z.stringbool().default(false) }),
      body: submissionSchema,
      reply: z.union([jobSchema, previewSchema]),
    },
    async ({ c, query, body: { method, params, crq, dry_run, override } }) => {
      const request = { method, params };
      checkDepth(request);
      if (dry_run || query.dry_run) return previewView(controller, request);
      if (override && c.get('user').role !== 'admin') refuse(403, 'Only an admin may override guards');
      const submission = { request, crq, override, user: c.get('user').name, source: 'v1' };
      return query.wait ? jobs.run(submission) : c.json(await jobs.submit(submission), 202);
    },
  );

  router.add(
    'GET /jobs',
    { summary: 'History, newest first', query: historyQuery, reply: z.array(jobSchema) },
    ({ query }) => store.jobs(query),
  );

  router.add('GET /jobs/{id}', { summary: 'One job', reply: jobSchema }, ({ param }) => jobAt(param('id')));

  router.add(
    'GET /jobs/{id}/changes',
    { summary: 'What a job changed', query: changesQuery, reply: z.array(changeSchema) },
    async ({ param, query }) =>
      (await store.changes((await jobAt(param('id'))).id, query.offset, query.limit)).map(changeView),
  );

  router.add(
    'GET /jobs/{id}/status',
    { summary: "A job's status, for its submitter", reply: jobStatusSchema },
    async ({ c, param }) => statusFor(await jobs.find(param('id')), c.get('user').name, clock.now()),
  );

  router.add(
    'GET /config',
    {
      summary: 'The config tree, the part at a path, or the top-level objects of some kinds',
      query: z.object({ path: z.string().default(''), kinds: z.string().optional() }),
      reply: z.object({ revision: z.int(), value: z.unknown() }),
    },
    ({ query: { path, kinds } }) => ({
      revision: config.revision,
      value:
        (kinds ? exportKinds(config, kinds.split(',')) : exportConfig(config, path)) ??
        refuse(404, `${path}: nothing is there`),
    }),
  );
}
