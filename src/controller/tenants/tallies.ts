import type { Fabric } from '../../fabric/fabric.ts';
import { cookieFor, TENANT_COOKIE_MASK } from '../../fabric/layout.ts';
import type { Counters } from '../../openflow/messages.ts';
import { flowKey } from '../../openflow/text/index.ts';
import type { Network } from '../network.ts';
import { addCounters } from '../rate.ts';

/** Reads a tenant's rules from its switches, and adds their counters up by tally. A switch that is away adds nothing. */
export async function readTallies(
  { network, fabric }: { network: Network; fabric: Fabric },
  vtn: string,
): Promise<Map<string, Counters>> {
  const { number = 0, edges = [] } = fabric.tenant(vtn) ?? {};
  const filter = { match: [], cookie: cookieFor(number), cookieMask: TENANT_COOKIE_MASK };
  const totals = new Map<string, Counters>();
  await Promise.allSettled(
    edges.map(async (dpid) => {
      for (const stats of (await network.switches.get(dpid)?.live.list('flows', { filter })) ?? []) {
        if (stats.packets === 0n) continue;
        for (const name of fabric.rules.get(dpid, flowKey(stats.flow))?.counts ?? [])
          totals.set(name, addCounters(stats, totals.get(name)));
      }
    }),
  );
  return totals;
}
