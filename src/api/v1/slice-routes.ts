import type { Controller } from '../../controller/controller.ts';
import type { Guest } from '../../controller/slices/guest.ts';
import { type Router, refuse } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { guestFlowPage, guestRow, refusalRows } from './views/slices.ts';

export function addSliceRoutes(router: Router, controller: Controller): void {
  function guestsAt(name: string, query: { switch?: string }): Guest[] {
    if (!controller.fabric.slices.slices.has(name)) refuse(404, `There is no slice:${name}`);
    const target = query.switch === undefined ? undefined : switchAt(controller, query.switch);
    return controller.slices
      .guestsOf(name)
      .filter(({ lease }) => !target || lease.target === target)
      .sort((a, b) => a.lease.target.dpid.localeCompare(b.lease.target.dpid));
  }

  router.add('GET /slices/{name}/guests', ({ param, query }) => guestsAt(param('name'), query).map(guestRow));
  router.add('GET /slices/{name}/flows', ({ param, query }) => guestFlowPage(guestsAt(param('name'), query), query));
  router.add('GET /slices/{name}/refusals', ({ param, query }) => refusalRows(guestsAt(param('name'), query)));
}
