import type { Fabric } from '../../fabric/fabric.ts';
import { cookieFor, TENANT_COOKIE_MASK } from '../../fabric/layout.ts';
import type { Clause } from '../../fabric/policy/clause.ts';
import { tallies } from '../../fabric/tallies.ts';
import type { Counters, MeterStats } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import { flowKey } from '../../openflow/text/index.ts';
import type { NetworkReader } from '../network/network.ts';
import { addCounters } from '../switches/traffic.ts';

/** Reads a tenant's rules from its switches, and adds their counters up by tally. A switch that is away adds nothing. */
export async function readTallies(
  { network, fabric }: { network: NetworkReader; fabric: Pick<Fabric, 'tenant' | 'rules' | 'policies'> },
  vtn: string,
): Promise<Map<string, Counters>> {
  const { number = 0, edges = [] } = fabric.tenant(vtn) ?? {};
  const filter = { match: [], cookie: cookieFor(number), cookieMask: TENANT_COOKIE_MASK };
  const totals = new Map<string, Counters>();
  await Promise.allSettled(
    edges.map(async (dpid) => {
      for (const stats of (await network.switches.get(dpid)?.list('flows', { filter })) ?? []) {
        if (stats.packets === 0n) continue;
        for (const name of fabric.rules.get(dpid, flowKey(stats.flow))?.counts ?? [])
          totals.set(name, addCounters(stats, totals.get(name)));
      }
    }),
  );
  for (const [{ post }, readings] of await readMeters({ network }, fabric.policies().get(vtn)?.policy.clauses ?? [])) {
    for (const name of tallies('drop', 'policing', ...new Set([post.node, '']))) {
      for (const { dropped } of readings) totals.set(name, addCounters(dropped, totals.get(name)));
    }
  }
  return totals;
}

export interface MeterReading {
  readonly dpid: Dpid;
  readonly meter: number;
  readonly all: Counters;
  readonly yellow: Counters;
  readonly red: Counters;
  readonly dropped: Counters;
}

const NONE: Counters = { packets: 0n, bytes: 0n };

/** The meters of those clauses that have one, on each switch that answers. */
export async function readMeters(
  { network }: { network: NetworkReader },
  clauses: readonly Clause[],
): Promise<Map<Clause, MeterReading[]>> {
  const asked = new Map<Dpid, Promise<MeterStats[]>>();
  const ask = async (dpid: Dpid): Promise<MeterStats[]> =>
    (await network.switches.get(dpid)?.list('meter_stats', {})) ?? [];
  const readings = new Map<Clause, MeterReading[]>();
  for (const clause of clauses) {
    const { effect, post } = clause;
    if (effect.kind !== 'pass' || !effect.meter) continue;
    const { meter, colours = [] } = effect;
    const found: MeterReading[] = [];
    for (const dpid of post.dpids) {
      if (!asked.has(dpid))
        asked.set(
          dpid,
          ask(dpid).catch(() => []),
        );
      const stats = (await asked.get(dpid))?.find((one) => one.meter === meter.id);
      if (!stats) continue;
      const dropped = stats.bands[meter.bands.findIndex(({ type }) => type === 'drop')] ?? NONE;
      const [yellow = NONE, red = NONE] = (['yellow', 'red'] as const).map(
        (colour) => stats.bands[colours.indexOf(colour)],
      );
      found.push({
        dpid,
        meter: meter.id,
        all: addCounters(stats),
        yellow: addCounters(yellow),
        red: addCounters(red),
        dropped,
      });
    }
    readings.set(clause, found);
  }
  return readings;
}
