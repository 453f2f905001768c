import type { Webhook } from '../../controller/alarms/webhooks.ts';
import type { Controller } from '../../controller/controller.ts';
import type * as v1 from './contract/alarms.ts';
import { type Router, refuse } from './router.ts';

function webhookView({ name, attributes, outbox, rejections }: Webhook): v1.Webhook {
  const { description, url, format = 'weft', headers = {}, min_severity = 'warning', disabled = false } = attributes;
  const common = {
    name,
    description,
    origin: new URL(url).origin,
    format,
    headers: Object.keys(headers),
    min_severity,
    disabled,
    rejections: rejections.all(),
    losing: rejections.isLosing(),
  };
  if (typeof outbox === 'string')
    return { ...common, state: 'off', reason: outbox, waiting: 0, delivered: 0, failed: 0, dropped: 0 };
  const { counts, failure, backlog, deliveredAt, retry } = outbox;
  const state = failure !== undefined ? 'failing' : deliveredAt ? 'working' : 'unused';
  return { ...common, ...counts, state, reason: failure, waiting: backlog, deliveredAt, retryAt: retry?.at };
}

export function addAlarmRoutes(router: Router, { alarms, webhooks, clock }: Controller): void {
  const allOpen = (ids: readonly string[]): readonly string[] => {
    alarms.current();
    const ended = ids.find((id) => !alarms.log.open.has(id));
    return ended === undefined ? ids : refuse(404, `There is no open alarm '${ended}'`);
  };

  router.add('GET /alarms/history', ({ query }) => alarms.history().filter(({ number }) => number > query.after));
  router.add('POST /alarms/acknowledge', ({ c, body }) =>
    alarms.acknowledge(allOpen(body.alarms), {
      by: c.get('user').name,
      at: clock.now(),
      note: body.note || undefined,
    }),
  );
  router.add('POST /alarms/unacknowledge', ({ body }) => alarms.acknowledge(allOpen(body.alarms), undefined));

  router.add('GET /webhooks', () => webhooks.all().map(webhookView));
  router.add('POST /webhooks/{name}/test', async ({ c, param }) => {
    const user = c.get('user');
    if (user.role !== 'admin') refuse(403, 'Only an admin may test a webhook');
    const webhook = webhooks.all().find(({ name }) => name === param('name'));
    const failure = await webhooks.test(webhook ?? refuse(404, `There is no webhook:${param('name')}`), user.name);
    return { delivered: !failure, reason: failure?.reason, status: failure?.status, answer: failure?.answer };
  });
}
