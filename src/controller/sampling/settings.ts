/** What hosts' databases say of sFlow. */
import type { Dpid } from '../../openflow/model.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf } from '../../ovsdb/schema.ts';
import { dpidOf } from '../hosts/bridges.ts';
import type { Hosts } from '../hosts/hosts.ts';

/** Open vSwitch's default. */
const USUAL_RATE = 400;

export interface SflowSettings {
  readonly rate: number;
  readonly agent?: string;
  readonly targets: readonly string[];
}

export function sflowSettingsIn(graph: Graph, bridge: Entry): SflowSettings | undefined {
  const row = graph.membersOf(bridge, 'sflow')[0]?.row;
  if (!row) return undefined;
  const { sampling = USUAL_RATE, agent, targets } = row;
  return { rate: Number(sampling), agent: agent?.toString(), targets: atomsOf(targets).map(String) };
}

export function sflowSettingsOf(hosts: Pick<Hosts, 'databases'>): Map<Dpid | undefined, SflowSettings | undefined> {
  return new Map(
    hosts
      .databases()
      .flatMap(({ graph }) => graph.rowsOf('Bridge').map((one) => [dpidOf(one), sflowSettingsIn(graph, one)] as const)),
  );
}
