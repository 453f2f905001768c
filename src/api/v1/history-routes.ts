import { exportConfig } from '../../config/export.ts';
import { databasePath } from '../../config/hosts.ts';
import { parsePath } from '../../config/path.ts';
import type { Change } from '../../config/tree.ts';
import type { Controller } from '../../controller/controller.ts';
import { recordedPath } from '../../controller/hosts/locate.ts';
import { pathWithDpids } from '../../controller/plan/switch-names.ts';
import { flow } from '../../openflow/model.ts';
import { flowKey, parseFlowFilter } from '../../openflow/text/index.ts';
import { type Router, refuse } from './router.ts';
import { changeView } from './views/changes.ts';

/** An object, a database's row, a list of rules or one rule, as history spells it. An attribute stands for its object. */
function historyPath({ config, network, hosts }: Controller, given: string | undefined): string | undefined {
  if (!given?.trim()) return undefined;
  const text = pathWithDpids(config, network, given);
  const row = databasePath(text);
  if (row) return recordedPath(hosts.get(row.host)?.link.graph, row);
  const [, holder = text, rule] = /^(\s*switch:[^,]+,\s*(?:flows|groups|meters))\s*,(.+)$/s.exec(text) ?? [];
  const { place, rules } = parsePath(holder);
  if (!rules) return place.path;
  if (!rule) return `${place.path},${rules}`;
  if (rules === 'flows') return `${place.path},flows,${flowKey(flow(parseFlowFilter(rule)))}`;
  const word = rules === 'groups' ? 'group_id' : 'meter';
  const [, id] = new RegExp(`^\\s*${word}=(0x[\\da-f]+|\\d+)\\b`, 'i').exec(rule) ?? [];
  return `${place.path},${rules},${word}=${Number(id ?? refuse(400, `${text}: expected ${word}=ID`))}`;
}

export function addHistoryRoutes(router: Router, controller: Controller): void {
  const { past } = controller.jobs;
  /** History never changes, so the next page of a diff needs no second reading. */
  let last: { key: string; changes: Change[] } | undefined;

  router.add('GET /revisions', ({ query }) =>
    past.revisions(query.before ?? Infinity, query.limit, historyPath(controller, query.path)),
  );

  router.add('GET /config/export', async ({ c, query: { revision = past.revision } }) =>
    c.body(`${JSON.stringify(await past.readAt(revision, (config) => exportConfig(config, '')), null, 2)}\n`, 200, {
      'content-type': 'application/json',
      'content-disposition': `attachment; filename="weft-config-${revision}.json"`,
    }),
  );

  router.add('GET /diff', async ({ query: { from, to = past.revision, offset, limit, ...query } }) => {
    const path = historyPath(controller, query.path);
    const key = [from, to, path].join(' ');
    const changes = last?.key === key ? last.changes : await past.diff(from, to, path);
    last = { key, changes };
    return { from, to, total: changes.length, changes: changes.slice(offset, offset + limit).map(changeView) };
  });
}
