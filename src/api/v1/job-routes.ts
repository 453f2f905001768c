import { JobError } from '../../config/errors.ts';
import { exportConfig, exportKinds } from '../../config/export.ts';
import { databasePath } from '../../config/hosts.ts';
import { isOver, isUnconfirmed, type Job } from '../../config/job.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Controller } from '../../controller/controller.ts';
import { note, noteJob } from '../access/audit.ts';
import { statusFor } from '../job-status.ts';
import { databaseValue } from './host-routes.ts';
import { type Router, refuse } from './router.ts';
import { changeView } from './views/changes.ts';
import { previewView } from './views/preview.ts';

const VERBS = ['cancel', 'confirm', 'undo'] as const;

export function addJobRoutes(router: Router, controller: Controller): void {
  const { jobs, store, config, clock } = controller;
  const jobAt = async (id: string): Promise<Job> => (await jobs.find(id)) ?? refuse(404, `There is no job ${id}`);

  router.add(
    'POST /jobs',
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

  router.add('GET /jobs', async ({ query }) => {
    const live = new Map(jobs.recent().map((job) => [job.id, job]));
    return (await store.jobs(query)).flatMap((stored) => {
      const job = live.get(stored.id) ?? stored;
      // The store shows an end a moment before it is synced, and so before config has it.
      if (isOver(stored) && !isOver(job)) return query.status ? [] : job;
      return isUnconfirmed(stored) ? job : stored;
    });
  });

  router.add('POST /jobs/conflicts', async ({ c, body: { method, params } }) => {
    const { revision } = config;
    const { listed = [], total = 0 } =
      (await jobs.preview({ method, params }, c.get('user').role === 'admin')).conflicts ?? {};
    return { revision, conflicts: [...listed], total };
  });

  const actions: Record<(typeof VERBS)[number], (job: Job, user: string) => Promise<unknown>> = {
    cancel: (job, user) => jobs.cancel(job, user),
    confirm: (job, user) => jobs.confirmations.confirm(job, user),
    undo: (job, user) => jobs.confirmations.undoNow(job, user),
  };
  for (const verb of VERBS) {
    router.add(`POST /jobs/{id}/${verb}`, async ({ c, param }) => {
      const [job, { name, role }] = [await jobAt(param('id')), c.get('user')];
      if (job.user !== name && role !== 'admin') refuse(403, `Only ${job.user} or an admin may ${verb} job ${job.id}`);
      await actions[verb](job, name).catch((error) => {
        if (error instanceof JobError) refuse(409, error.message);
        throw error;
      });
      return job;
    });
  }

  router.add('GET /jobs/{id}/preview', async ({ c, param }) => {
    const { id, status } = await jobAt(param('id'));
    const { request, admin } =
      (status === 'WAITING' && jobs.requestOf(id)) || refuse(409, `Job ${id} is not waiting to run`);
    return previewView(controller, request, false, admin && c.get('user').role === 'admin');
  });

  router.add('GET /jobs/{id}', ({ param }) => jobAt(param('id')));

  router.add('GET /jobs/{id}/changes', async ({ param, query }) =>
    (await store.changes((await jobAt(param('id'))).id, query.offset, query.limit)).map(changeView),
  );

  router.add('GET /jobs/{id}/status', async ({ c, param }) =>
    statusFor(await jobs.find(param('id')), c.get('user').name, clock.now()),
  );

  router.add('GET /config', async ({ query: { path, kinds, revision = config.revision } }) => {
    const read = (tree: ConfigReader): unknown =>
      kinds ? exportKinds(tree, kinds.split(',')) : exportConfig(tree, path);
    const row = kinds ? undefined : databasePath(path);
    if (row && revision !== config.revision) refuse(400, `${path}: a host's database has no revisions`);
    const value = await (row ? databaseValue(controller, row) : jobs.past.readAt(revision, read));
    return { revision, value: value ?? refuse(404, `${path}: nothing is there`) };
  });
}
