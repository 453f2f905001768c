import { z } from 'zod';
import type { Controller } from '../../controller/controller.ts';
import type { Curve } from '../../controller/rates/rate-history.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { momentSchema, RATE_SPANS, rateSpanSchema, ratesSchema, timelineSchema } from './contract/alarms.ts';
import { tenantAt } from './network-routes.ts';
import { type Router, refuse } from './router.ts';
import { momentView, ratesView, timelineView } from './views/timeline.ts';

const spanQuery = z.object({ span: rateSpanSchema.default('30m') });

export function addTimelineRoutes(router: Router, controller: Controller): void {
  const { network, learning, rates, timeline, clock } = controller;
  const addRates = (
    path: `/${string}`,
    what: string,
    find: (param: (name: string) => string) => Record<string, Curve>,
  ): void =>
    router.add(
      `GET ${path}/rates`,
      { summary: `The past rates of ${what}`, query: spanQuery, reply: ratesSchema },
      ({ param, query }) => ratesView(find(param), RATE_SPANS[query.span], clock.now()),
    );

  addRates('/switches/{dpid}/ports/{port}', 'a port', (param) => {
    const end = { dpid: parseDpid(param('dpid')) ?? '', port: Number(param('port')) };
    if (!network.portAt(end)) refuse(404, `There is no port ${param('port')} on switch ${param('dpid')}`);
    return rates.ofPort(end);
  });
  addRates('/links/{id}', 'a link', (param) => {
    const { a, b } = network.links.get(param('id')) ?? refuse(404, `There is no link ${param('id')}`);
    return { aToB: rates.ofPort(a).sent, bToA: rates.ofPort(b).sent };
  });
  addRates('/tenants/{name}', "a tenant's stations", (param) => rates.ofTenant(tenantAt(controller, param('name'))));
  addRates('/dataflows/{id}', 'a dataflow', (param) => {
    const dataflow = [...learning.dataflows.values()].find(({ number }) => String(number) === param('id'));
    return { sent: rates.ofDataflow(dataflow ?? refuse(404, `There is no dataflow ${param('id')}`)) };
  });

  router.add(
    'GET /timeline',
    { summary: 'How far back the network is kept, with its alarms and jobs', reply: timelineSchema },
    () => timelineView(controller),
  );
  router.add(
    'GET /timeline/network',
    {
      summary: 'Switches and links as they were',
      query: z.object({ at: z.coerce.number().int().min(0) }),
      reply: momentSchema,
    },
    ({ query: { at } }) => {
      timeline.look();
      const from = timeline.runs[0]?.from ?? 0;
      if (at < from) refuse(404, `The network is kept only from ${new Date(from).toISOString()} on`);
      if (at > clock.now()) refuse(404, 'That moment has yet to come');
      return momentView(controller, at);
    },
  );
}
