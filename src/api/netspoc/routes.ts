/** Netspoc-API's two routes. Its clients expect every refusal as status 400 in plain text. */
import { type Context, Hono } from 'hono';
import type { Job } from '../../config/job.ts';
import type { Controller } from '../../controller/controller.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Access } from '../access/access.ts';
import { note, noteJob } from '../access/audit.ts';
import { READ_ONLY_MESSAGE } from '../access/guard.ts';
import { type AccessRule, LARGE_BODY, OPEN } from '../access/terms.ts';
import { JobKeys } from '../idempotency/job-keys.ts';
import { statusFor } from '../job-status.ts';
import { roleAllows, type User } from '../v1/contract/access.ts';
import { type Body, readBody, refusal } from './body.ts';

/** The credentials may be in the body, so these routes sign the user in by themselves. */
export const NETSPOC_RULES: readonly AccessRule[] = [
  { path: '/add-job', ...OPEN, maxBody: LARGE_BODY },
  { path: '/job-status', ...OPEN },
];

export function netspocRoutes(controller: Controller, access: Access, clock: Clock): Hono {
  const keys = new JobKeys(controller);
  return new Hono()
    .all('/add-job', async (c) => {
      const body = readBody(await c.req.arrayBuffer());
      const user = await signIn(c, access, body);
      note(c, { action: `${c.req.method} /add-job` });
      if (!roleAllows(user.role, 'operator')) throw refusal('User is not authorized');
      if (controller.readOnly) throw refusal(READ_ONLY_MESSAGE);
      const request = { method: body.method, params: body.params };
      const { crq } = body;
      const by = { user: user.name, admin: user.role === 'admin', source: 'netspoc' };
      const job = await keys.once(c, user.name, { ...request, crq }, (idempotency) =>
        controller.jobs.submit({ request, crq, idempotency, ...by }),
      );
      return reply(c, { id: noteJob(c, job).id });
    })
    .all('/job-status', async (c) => {
      const body = readBody(await c.req.arrayBuffer());
      const user = await signIn(c, access, body);
      const job = body.id ? await controller.jobs.find(body.id) : undefined;
      const { status } = statusFor(job, user.name, clock.now());
      return reply(c, { status, message: job && status === 'ERROR' ? errorText(job) : undefined });
    });
}

async function signIn(c: Context, access: Access, { user, pass }: Body): Promise<User> {
  let found: User | undefined;
  if (user && pass) found = await access.byPassword(c, user, pass);
  else if (c.req.header('authorization') !== undefined) found = await access.byHeader(c);
  else throw refusal(user ? "Missing 'pass'" : "Missing 'user'");
  if (!found) throw refusal('Local authentication failed');
  if (user && user !== found.name) throw refusal('User is not authorized');
  return found;
}

/** Clients tell an edit that cannot be made from a result that is not accepted by the first line. */
function errorText({ cause, message = '' }: Job): string {
  const badEdit = cause === 'invalid' || cause === 'exists' || cause === 'missing';
  return `${badEdit ? "Can't modify Netspoc files:" : 'Netspoc shows errors:'}\nError: ${message.trimEnd()}\n`;
}

function reply(c: Context, value: object): Response {
  return c.text(`${JSON.stringify(value)}\n`);
}
