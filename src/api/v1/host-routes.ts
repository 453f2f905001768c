import { unknownWord } from '../../config/errors.ts';
import type { DatabasePath } from '../../config/hosts.ts';
import type { Controller } from '../../controller/controller.ts';
import type { Host } from '../../controller/hosts/hosts.ts';
import { valueAt } from '../../controller/hosts/locate.ts';
import type { Client } from '../../ovsdb/client.ts';
import { Graph } from '../../ovsdb/graph.ts';
import { concealed } from '../../ovsdb/secrets.ts';
import { type Router, refuse } from './router.ts';
import { hostView, hostViews, rowsView } from './views/hosts.ts';

function hostAt({ hosts }: Controller, name: string): Host {
  return hosts.get(name) ?? refuse(404, `There is no ovs:${name}`);
}

/** The last that it held, if it is away. One that was added a moment ago is waited for. */
async function replicaOf({ name, link }: Host): Promise<Client> {
  const client = link.client ?? (link.line.listens ? undefined : await link.reach());
  return client ?? refuse(409, `Host ${name} is away: ${link.error}`);
}

export async function databaseValue(controller: Controller, path: DatabasePath): Promise<unknown> {
  const { schema, entries } = await replicaOf(hostAt(controller, path.host));
  const shown = new Map(Array.from(entries, ([uuid, entry]) => [uuid, { ...entry, row: concealed(entry.row) }]));
  return valueAt(new Graph(schema, shown), path);
}

export function addHostRoutes(router: Router, controller: Controller): void {
  router.add('GET /hosts', () => hostViews(controller));

  router.add('GET /hosts/{name}', ({ param }) => hostView(controller, hostAt(controller, param('name'))));

  router.add(
    'GET /hosts/{name}/schema',
    async ({ param }) => (await replicaOf(hostAt(controller, param('name')))).schema,
  );

  router.add('GET /hosts/{name}/rows', async ({ param, query }) => {
    const host = hostAt(controller, param('name'));
    const { schema, entries } = await replicaOf(host);
    const known = Object.keys(schema.tables);
    const tables = query.tables ? query.tables.split(',') : known;
    const unknown = tables.find((table) => !known.includes(table));
    if (unknown !== undefined) refuse(400, `tables: ${unknownWord('table', unknown, known)}`);
    return rowsView(host, host.link.graph ?? new Graph(schema, entries), tables);
  });
}
