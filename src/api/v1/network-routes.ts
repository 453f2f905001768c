import { z } from 'zod';
import type { Controller } from '../../controller/controller.ts';
import * as schemas from './contract/network.ts';
import { monitorSchema } from './contract/policy.ts';
import { guardSchema } from './contract/preview.ts';
import { sliceSchema } from './contract/slices.ts';
import { eventStreams } from './event-stream.ts';
import { STREAM_HEADERS } from './feed.ts';
import { type Router, refuse } from './router.ts';
import { listOf } from './views/collections.ts';
import { tenantCounters, tenantTables } from './views/tenant-tables.ts';

const LISTS = {
  switches: schemas.switchSchema,
  links: schemas.linkSchema,
  stations: schemas.stationSchema,
  dataflows: schemas.dataflowSchema,
  domains: schemas.domainSchema,
  trunks: schemas.trunkSchema,
  trunkGroups: schemas.trunkGroupSchema,
  tenants: schemas.tenantSchema,
  alarms: schemas.alarmSchema,
  monitors: monitorSchema,
  guards: guardSchema,
  slices: sliceSchema,
};

export function tenantAt({ config }: Controller, name: string): string {
  return config.get('', `vtn:${name}`) ? name : refuse(404, `There is no vtn:${name}`);
}

export function addNetworkRoutes(router: Router, controller: Controller): void {
  for (const name of Object.keys(LISTS) as (keyof typeof LISTS)[]) {
    router.add(`GET /${name.replace('G', '-g')}`, { summary: `All ${name}`, reply: z.array(LISTS[name]) }, () =>
      listOf(name, controller),
    );
  }

  router.add(
    'GET /tenants/{name}/tables',
    { summary: 'MAC, ARP and route tables', reply: schemas.tenantTablesSchema },
    ({ param }) => tenantTables(controller, tenantAt(controller, param('name'))),
  );
  router.add(
    'GET /tenants/{name}/counters',
    { summary: 'Packets in, out and dropped', reply: schemas.tenantCountersSchema },
    ({ param }) => tenantCounters(controller, tenantAt(controller, param('name'))),
  );

  const open = eventStreams(controller);
  router.add('GET /events', { summary: 'A snapshot, then patches', media: 'text/event-stream' }, ({ c }) =>
    c.body(open('plain'), 200, STREAM_HEADERS),
  );
  router.add(
    'GET /console/events',
    { summary: 'The same with config, and with counters apart', media: 'text/event-stream' },
    ({ c }) => c.body(open('console'), 200, STREAM_HEADERS),
  );

  router.add('DELETE /links/{id}', { summary: 'Forget a link that is down' }, ({ param }) => {
    const link = controller.network.links.get(param('id')) ?? refuse(404, `There is no link ${param('id')}`);
    if (link.up) refuse(409, `Link ${link.id} is up`);
    controller.observer.forgetLink(link);
  });
}
