/** Gives interfaces back the port numbers and MTUs that they had before a job asked for others. */
import { GRANTS, inverted, type RowChange } from '../../ovsdb/changes.ts';
import type { Client } from '../../ovsdb/client.ts';
import { Graph } from '../../ovsdb/graph.ts';
import type { Clock } from '../../runtime/clock.ts';
import { applied, type Write, write } from './applying.ts';
import { neighbourWith } from './bridges.ts';
import { rowPath } from './locate.ts';

/** `rows` are the opposite of that job's, and have been written. Tells what could not be put right. */
export async function restoreGrants(
  clock: Clock,
  client: Client,
  { host, rows, comment }: Omit<Write, 'onClash'>,
  patienceMs?: number,
): Promise<string[]> {
  const graph = new Graph(client.schema, client.entries);
  const requests: RowChange[] = [];
  const losses: string[] = [];
  for (const { table, uuid, before, after } of rows) {
    const entry = before && graph.get(uuid);
    for (const [name, request] of Object.entries(GRANTS)) {
      const old = after?.[name];
      if (!entry || old === undefined || entry.row[name] === old || entry.row[request]) continue;
      const holder = name === 'ofport' && neighbourWith(graph, entry, old);
      if (holder) losses.push(`${rowPath(host, graph, entry)}: ${graph.nameOf(holder)} now has its port number ${old}`);
      else requests.push({ table, uuid, before: {}, after: { [request]: old } });
    }
  }
  for (const step of requests.length > 0 ? [requests, inverted(requests)] : []) {
    const committed = await write(client, { host, rows: step, comment, onClash: 'yield' });
    if (committed) await applied(clock, client, committed, patienceMs);
  }
  return losses;
}
