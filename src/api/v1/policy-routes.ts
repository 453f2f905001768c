import type { Controller } from '../../controller/controller.ts';
import { weightsByPort } from '../../fabric/terrain.ts';
import { tenantAt } from './network-routes.ts';
import type { Router } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { policyUses, qosEntries } from './views/policy.ts';
import { hopsAlong } from './views/stations.ts';

export function addPolicyRoutes(router: Router, controller: Controller): void {
  router.add('GET /tenants/{name}/policy', ({ param }) => policyUses(controller, tenantAt(controller, param('name'))));

  router.add('GET /qos', () => qosEntries(controller).map(({ terms: _, ...entry }) => entry));

  router.add('POST /paths', ({ body }) => {
    const [from, to] = [switchAt(controller, body.from), switchAt(controller, body.to)];
    const exits = controller.fabric.topology.pathWith(
      from.dpid,
      to.dpid,
      weightsByPort(controller.network, body.weights),
    );
    return exits ? hopsAlong({ dpid: from.dpid, port: 0 }, exits, 0) : [];
  });
}
