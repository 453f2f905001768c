import { z } from 'zod';
import type { Controller } from '../../controller/controller.ts';
import type { Guest } from '../../controller/slices/guest.ts';
import { guestFlowPageSchema, guestRefusalSchema, guestSchema } from './contract/slices.ts';
import { type Router, refuse } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { guestFlowPage, guestRow, refusalRows } from './views/slices.ts';

const count = z.coerce.number().int().min(0);
const oneSwitch = z.object({ switch: z.string().optional() });
const pageQuery = oneSwitch.extend({
  offset: count.default(0),
  limit: count.max(10_000).default(200),
  maxAge: count.default(0),
});

export function addSliceRoutes(router: Router, controller: Controller): void {
  function guestsAt(name: string, query: z.output<typeof oneSwitch>): Guest[] {
    if (!controller.fabric.slices.slices.has(name)) refuse(404, `There is no slice:${name}`);
    const target = query.switch === undefined ? undefined : switchAt(controller, query.switch);
    return controller.slices
      .guestsOf(name)
      .filter(({ lease }) => !target || lease.target === target)
      .sort((a, b) => a.lease.target.dpid.localeCompare(b.lease.target.dpid));
  }

  router.add(
    'GET /slices/{name}/guests',
    {
      summary: "Each switch's connection to the guest, with its counts",
      query: oneSwitch,
      reply: z.array(guestSchema),
    },
    ({ param, query }) => guestsAt(param('name'), query).map(guestRow),
  );
  router.add(
    'GET /slices/{name}/flows',
    {
      summary: "A page of the guest's flows, as written and as rewritten",
      query: pageQuery,
      reply: guestFlowPageSchema,
    },
    ({ param, query }) => guestFlowPage(guestsAt(param('name'), query), query),
  );
  router.add(
    'GET /slices/{name}/refusals',
    { summary: 'What the guest was last refused, newest first', query: oneSwitch, reply: z.array(guestRefusalSchema) },
    ({ param, query }) => refusalRows(guestsAt(param('name'), query)),
  );
}
