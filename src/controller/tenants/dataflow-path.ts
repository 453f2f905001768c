/** The way that a dataflow takes now. */
import type { Fabric } from '../../fabric/fabric.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { outletFor } from '../../fabric/rules/station-rules.ts';
import type { Exit } from '../../fabric/topology.ts';
import type { Dataflow } from '../network/station-table.ts';

export type Paths = Pick<Fabric, 'portMap' | 'topology'>;

export function egressOf({ portMap }: Paths, { from, to }: Dataflow): Endpoint {
  const attachment = portMap.find(to, to.vlan);
  return attachment ? outletFor(attachment, to.id, from.dpid) : to;
}

/** None for a dataflow that is broken. */
export function exitsOf(paths: Paths, dataflow: Dataflow): Exit[] | undefined {
  return paths.topology.path(dataflow.from.dpid, egressOf(paths, dataflow).dpid, dataflow.plane);
}

/** A dataflow is counted where it enters, so its counters rise even while it has no way to go. */
export function lostBitRate(paths: Paths, dataflow: Dataflow): number {
  const { bitRate } = dataflow.traffic;
  return bitRate > 0 && !exitsOf(paths, dataflow) ? bitRate : 0;
}
