import type { Controller } from '../../controller/controller.ts';
import { type Router, refuse } from './router.ts';
import { logicalDetails } from './views/ovn/tenant.ts';

export function addOvnRoutes(router: Router, controller: Controller): void {
  const { ovn } = controller;
  router.add('GET /ovn/tenants/{name}', ({ param }) =>
    logicalDetails(controller, ovn.tenants.get(param('name')) ?? refuse(404, `OVN has no tenant ${param('name')}`)),
  );
  router.add('GET /ovn', () =>
    Object.fromEntries(
      ovn.links.map(({ name, target, live, since, error }) => [name, { target, connected: !!live, since, error }]),
    ),
  );
}
