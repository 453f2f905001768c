import { z } from 'zod';
import { JobError } from '../../config/errors.ts';
import { exportConfig, exportKinds } from '../../config/export.ts';
import { databasePath } from '../../config/hosts.ts';
import { isOver, isUnconfirmed, JOB_STATUSES, type Job } from '../../config/job.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Controller } from '../../controller/controller.ts';
import { note, noteJob } from '../access/audit.ts';
import { statusFor } from '../job-status.ts';
import {
  changeSchema,
  conflictsSchema,
  jobSchema,
  jobStatusSchema,
  previewSchema,
  submissionSchema,
} from './contract/jobs.ts';
import { changesQuery, count, MAX_PAGE } from './history-routes.ts';
import { databaseValue } from './host-routes.ts';
import { type Router, refuse } from './router.ts';
import { changeView } from './views/changes.ts';
import { previewView } from './views/preview.ts';

const flag = z.stringbool().default(false);

const historyQuery = z.object({
  before: count.optional(),
  status: z.enum(JOB_STATUSES).optional(),
  user: z.string().optional(),
  limit: count.max(MAX_PAGE).default(50),
});

export function addJobRoutes(router: Router, controller: Controller): void {
  const { jobs, store, config, clock } = controller;
  const jobAt = async (id: string): Promise<Job> => (await jobs.find(id)) ?? refuse(404, `There is no job ${id}`);

  router.add(
    'POST /jobs',
    {
      summary: 'Queue a job',
      query: z.object({ wait: flag, dry_run: flag, thorough: flag }),
      body: submissionSchema,
      reply: z.union([jobSchema, previewSchema]),
    },
    async ({ c, query, body: { method, params, crq, dry_run, override, at, confirm_within } }) => {
      const request = { method, params };
      const admin = c.get('user').role === 'admin';
      const time = at === undefined ? undefined : Date.parse(at);
      if (time !== undefined && time < clock.now())
        refuse(400, `at: ${at} has passed; it is now ${new Date(clock.now()).toISOString()}`);
      if (dry_run || query.dry_run) {
        note(c, { detail: 'dry run' });
        return previewView(controller, request, query.thorough, admin);
      }
      if (override && !admin) refuse(403, 'Only an admin may override guards');
      if (at && query.wait) refuse(400, 'at: a scheduled job cannot be waited for');
      const submission = {
        request,
        crq,
        admin,
        override,
        at: time,
        confirmWithin: confirm_within,
        user: c.get('user').name,
        source: 'v1',
      };
      const job = noteJob(c, await (query.wait ? jobs.run(submission) : jobs.submit(submission)));
      return query.wait ? job : c.json(job, 202);
    },
  );

  router.add(
    'GET /jobs',
    { summary: 'History, newest first', query: historyQuery, reply: z.array(jobSchema) },
    async ({ query }) => {
      const live = new Map(jobs.recent().map((job) => [job.id, job]));
      return (await store.jobs(query)).flatMap((stored) => {
        const job = live.get(stored.id) ?? stored;
        // The store shows an end a moment before it is synced, and so before config has it.
        if (isOver(stored) && !isOver(job)) return query.status ? [] : job;
        return isUnconfirmed(stored) ? job : stored;
      });
    },
  );

  router.add(
    'POST /jobs/conflicts',
    {
      summary: 'What a job would overwrite that has changed since its `base`',
      body: submissionSchema,
      reply: conflictsSchema,
    },
    async ({ c, body: { method, params } }) => {
      const { revision } = config;
      const { listed = [], total = 0 } =
        (await jobs.preview({ method, params }, c.get('user').role === 'admin')).conflicts ?? {};
      return { revision, conflicts: [...listed], total };
    },
  );

  const actions: Record<string, [summary: string, act: (job: Job, user: string) => Promise<unknown>]> = {
    cancel: ['Cancel a job that is WAITING', (job, user) => jobs.cancel(job, user)],
    confirm: ['Keep a job that awaits confirmation', (job, user) => jobs.confirmations.confirm(job, user)],
    undo: ['Undo a job that awaits confirmation, now', (job, user) => jobs.confirmations.undoNow(job, user)],
  };
  for (const [verb, [summary, act]] of Object.entries(actions)) {
    router.add(`POST /jobs/{id}/${verb}`, { summary, reply: jobSchema }, async ({ c, param }) => {
      const [job, { name, role }] = [await jobAt(param('id')), c.get('user')];
      if (job.user !== name && role !== 'admin') refuse(403, `Only ${job.user} or an admin may ${verb} job ${job.id}`);
      await act(job, name).catch((error) => {
        if (error instanceof JobError) refuse(409, error.message);
        throw error;
      });
      return job;
    });
  }

  router.add(
    'GET /jobs/{id}/preview',
    { summary: 'What a job that is WAITING would do if it ran now', reply: previewSchema },
    async ({ c, param }) => {
      const { id, status } = await jobAt(param('id'));
      const { request, admin } =
        (status === 'WAITING' && jobs.requestOf(id)) || refuse(409, `Job ${id} is not waiting to run`);
      return previewView(controller, request, false, admin && c.get('user').role === 'admin');
    },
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
      summary: 'The config tree, the part at a path, or the top-level objects of some kinds; now, or at a revision',
      query: z.object({ path: z.string().default(''), kinds: z.string().optional(), revision: count.optional() }),
      reply: z.object({ revision: z.int(), value: z.unknown() }),
    },
    async ({ query: { path, kinds, revision = config.revision } }) => {
      const read = (tree: ConfigReader): unknown =>
        kinds ? exportKinds(tree, kinds.split(',')) : exportConfig(tree, path);
      const row = kinds ? undefined : databasePath(path);
      if (row && revision !== config.revision) refuse(400, `${path}: a host's database has no revisions`);
      const value = await (row ? databaseValue(controller, row) : jobs.past.readAt(revision, read));
      return { revision, value: value ?? refuse(404, `${path}: nothing is there`) };
    },
  );
}
