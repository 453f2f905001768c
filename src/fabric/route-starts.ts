/** Where frames for an edge switch can start. A large network has routes only from there, or they would run to millions. */
import type { Dpid } from '../openflow/model.ts';
import type { Tenant } from './tenant/model.ts';

/** Up to this many switches, each has a route to every edge switch. */
const FEW_SWITCHES = 100;

export interface Starts {
  /** Differs whenever `has` may. */
  readonly key: string;
  has(dpid: Dpid): boolean;
}

/**
 * Gives those of a destination, or `undefined` for all switches. They are the edge switches that share a tenant with
 * it; and every switch without a mapped port, so that a new path through the middle finds its rules in place.
 */
export function routeStarts(switches: number, tenants: readonly Tenant[]): (destination: Dpid) => Starts | undefined {
  if (switches <= FEW_SWITCHES) return () => undefined;
  const sharers = new Map<Dpid, (readonly Dpid[])[]>();
  for (const { edges } of tenants)
    for (const dpid of edges) if (!sharers.get(dpid)?.push(edges)) sharers.set(dpid, [edges]);
  const allEdges = [...sharers.keys()].sort().join();
  return (destination) => {
    const lists = sharers.get(destination) ?? [];
    if (lists.some(({ length }) => length > sharers.size / 2)) return undefined;
    const peers = new Set(lists.flat());
    return { key: `${allEdges} ${[...peers].sort().join()}`, has: (dpid) => peers.has(dpid) || !sharers.has(dpid) };
  };
}
