import type { Controller } from '../../controller/controller.ts';
import { eventStreams } from './event-stream.ts';
import { STREAM_HEADERS } from './feed.ts';
import { type Router, refuse } from './router.ts';
import { listOf } from './views/collections.ts';
import { idlePortsView } from './views/idle-ports.ts';
import { viewsFor } from './views/observed/collections.ts';
import { tenantCounters, tenantTables } from './views/tenant-tables.ts';

export function tenantAt({ config, ovn }: Controller, name: string): string {
  if (ovn.tenants.has(name))
    refuse(404, `Weft only observes ${name}, and has no rules or counters for it. See /ovn/tenants/${name}`);
  return config.get('', `vtn:${name}`) ? name : refuse(404, `There is no vtn:${name}`);
}

export function addNetworkRoutes(router: Router, controller: Controller): void {
  router.add('GET /idle-ports', () => idlePortsView(controller));
  router.add('GET /switches', ({ query }) => listOf('switches', controller, viewsFor(query)));
  router.add('GET /links', ({ query }) => listOf('links', controller, viewsFor(query)));
  router.add('GET /stations', ({ query }) => listOf('stations', controller, viewsFor(query)));
  router.add('GET /dataflows', ({ query }) => listOf('dataflows', controller, viewsFor(query)));
  router.add('GET /domains', () => listOf('domains', controller));
  router.add('GET /trunks', () => listOf('trunks', controller));
  router.add('GET /trunk-groups', () => listOf('trunkGroups', controller));
  router.add('GET /tenants', ({ query }) => listOf('tenants', controller, viewsFor(query)));
  router.add('GET /alarms', () => listOf('alarms', controller));
  router.add('GET /monitors', () => listOf('monitors', controller));
  router.add('GET /guards', () => listOf('guards', controller));
  router.add('GET /slices', () => listOf('slices', controller));
  router.add('GET /tenants/{name}/tables', ({ param }) =>
    tenantTables(controller, tenantAt(controller, param('name'))),
  );
  router.add('GET /tenants/{name}/counters', ({ param }) =>
    tenantCounters(controller, tenantAt(controller, param('name'))),
  );

  const open = eventStreams(controller);
  router.add('GET /events', ({ c, query }) => c.body(open('plain', query), 200, STREAM_HEADERS));
  router.add('GET /console/events', ({ c, query }) => c.body(open('console', query), 200, STREAM_HEADERS));

  router.add('DELETE /links/{id}', ({ param }) => {
    const link = controller.network.links.get(param('id')) ?? refuse(404, `There is no link ${param('id')}`);
    if (link.up) refuse(409, `Link ${link.id} is up`);
    controller.observer.forgetLink(link);
  });
}
