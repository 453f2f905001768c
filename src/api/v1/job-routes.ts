import type { Context } from 'hono';
import { JobError } from '../../config/errors.ts';
import { exportConfig, exportKinds } from '../../config/export.ts';
import { databasePath } from '../../config/hosts.ts';
import { asListed, isOver, isUnconfirmed, type Job } from '../../config/job.ts';
import { nearsSecrets, withSecretsHidden } from '../../config/job-secrets.ts';
import type { ConfigReader } from '../../config/tree.ts';
import type { Controller } from '../../controller/controller.ts';
import { pathWithDpids } from '../../controller/plan/switch-names.ts';
import { note, noteJob } from '../access/audit.ts';
import type { ApiEnv } from '../access/env.ts';
import { JobKeys } from '../idempotency/job-keys.ts';
import { statusFor } from '../job-status.ts';
import type { Submission } from './contract/jobs.ts';
import { databaseValue } from './host-routes.ts';
import { type Router, refuse } from './router.ts';
import { changeView } from './views/changes.ts';
import { previewView } from './views/preview.ts';

const VERBS = ['cancel', 'confirm', 'undo'] as const;

const NOT_KEPT =
  'Weft keeps none for its own jobs, for commands, for large jobs that changed nothing or ran at once, or from before it was upgraded.';

type Action = (job: Job, user: string) => Promise<unknown>;

function requireOwn(c: Context<ApiEnv>, job: Job, verb: string): void {
  const { name, role } = c.get('user');
  if (job.user !== name && role !== 'admin') refuse(403, `Only ${job.user} or an admin may ${verb} job ${job.id}`);
}

export function addJobRoutes(router: Router, controller: Controller): void {
  const { jobs, store, config, clock } = controller;
  const jobAt = async (id: string): Promise<Job> => (await jobs.find(id)) ?? refuse(404, `There is no job ${id}`);
  const keys = new JobKeys(controller);

  function timeToCome(at: string): number {
    const time = Date.parse(at);
    if (time < clock.now()) refuse(400, `at: ${at} has passed; it is now ${new Date(clock.now()).toISOString()}`);
    return time;
  }

  async function actOn(c: Context<ApiEnv>, id: string, verb: string, act: Action): Promise<Job> {
    const job = await jobAt(id);
    requireOwn(c, job, verb);
    await act(job, c.get('user').name).catch((error) => {
      if (error instanceof JobError) refuse(409, error.message);
      throw error;
    });
    return job;
  }

  router.add('POST /jobs', async ({ c, query, body }) => {
    const { method, params, crq, dry_run, override, at, confirm_within } = body;
    const request = { method, params };
    const admin = c.get('user').role === 'admin';
    const time = (): number | undefined => (at === undefined ? undefined : timeToCome(at));
    if (dry_run || query.dry_run) {
      time();
      note(c, { detail: 'dry run' });
      return previewView(controller, request, query.thorough, admin);
    }
    if (override && !admin) refuse(403, 'Only an admin may override guards');
    if (at && query.wait) refuse(400, 'at: a scheduled job cannot be waited for');
    const user = c.get('user').name;
    const job = await keys.once(c, user, body, (idempotency) => {
      const terms = { crq, override, at: time(), confirmWithin: confirm_within, idempotency };
      const submission = { request, ...terms, user, admin, source: 'v1' };
      return query.wait ? jobs.run(submission) : jobs.submit(submission);
    });
    return c.json(noteJob(c, job), query.wait && isOver(job) ? 200 : 202);
  });

  router.add('GET /jobs', async ({ query }) => {
    const live = new Map(jobs.recent().map((job) => [job.id, job]));
    return (await store.jobs(query)).flatMap((stored) => {
      const job = live.get(stored.id) ?? stored;
      // The store shows an end a moment before it is synced, and so before config has it.
      if (isOver(stored) && !isOver(job)) return query.status ? [] : job;
      return isUnconfirmed(stored) ? job : asListed(stored);
    });
  });

  router.add('POST /jobs/conflicts', async ({ c, body: { method, params } }) => {
    const { revision } = config;
    const { listed = [], total = 0 } =
      (await jobs.preview({ method, params }, c.get('user').role === 'admin')).conflicts ?? {};
    return { revision, conflicts: [...listed], total };
  });

  const actions: Record<(typeof VERBS)[number], Action> = {
    cancel: (job, user) => jobs.cancel(job, user),
    confirm: (job, user) => jobs.confirmations.confirm(job, user),
    undo: (job, user) => jobs.confirmations.undoNow(job, user),
  };
  for (const verb of VERBS)
    router.add(`POST /jobs/{id}/${verb}`, ({ c, param }) => actOn(c, param('id'), verb, actions[verb]));

  router.add('POST /jobs/{id}/reschedule', ({ c, param, body: { at } }) => {
    note(c, { detail: `to ${at}` });
    return actOn(c, param('id'), 'move', (job) => jobs.reschedule(job, timeToCome(at)));
  });

  router.add('GET /jobs/{id}/request', async ({ c, param }) => {
    const job = await jobAt(param('id'));
    const { id, crq, override, scheduledFor, confirmWithin, confirmation } = job;
    const request = (await jobs.keptRequest(id)) ?? refuse(410, `The request of job ${id} is not kept. ${NOT_KEPT}`);
    if (job.status !== 'FINISHED' && nearsSecrets(request)) requireOwn(c, job, 'read the request of');
    // A request is stored before it is checked, so that of a refused job may have any shape.
    const { method, params } = withSecretsHidden(request) as Submission;
    const at = scheduledFor === undefined ? undefined : new Date(scheduledFor).toISOString();
    return { method, params, crq, override, at, confirm_within: confirmWithin ?? confirmation?.within };
  });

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
      kinds ? exportKinds(tree, kinds.split(',')) : exportConfig(tree, pathWithDpids(tree, controller.network, path));
    const row = kinds ? undefined : databasePath(path);
    if (row && revision !== config.revision) refuse(400, `${path}: a host's database has no revisions`);
    const value = await (row ? databaseValue(controller, row) : jobs.past.readAt(revision, read));
    return {
      revision,
      value: value ?? refuse(404, `${path}: ${controller.hosts.whyAbsent(path) ?? 'nothing is there'}`),
    };
  });
}
