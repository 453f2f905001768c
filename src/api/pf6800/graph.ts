/** A tenant as the guide sees it: nodes, interfaces and vLinks, with those that VLAN maps generate among them. */
import type { NodeStatistics, Tenant } from '../v1/contract/network.ts';
import { tenantCounters } from '../v1/views/tenant-tables.ts';
import { tenantView } from '../v1/views/tenants.ts';
import type { Call } from './call.ts';
import { found, named } from './errors.ts';
import type { Place } from './places.ts';

export type PortMap = Pick<Tenant['vexternals'][number], 'switch' | 'port' | 'trunk' | 'vlan' | 'tagged'>;
export type VLink = Tenant['vlinks'][number];

/** One end of a vLink. */
export interface End {
  readonly node: string;
  readonly interface: string;
  readonly onRouter?: boolean;
}

export interface Interface {
  readonly name: string;
  readonly up: boolean;
  /** The other end of its vLink. */
  readonly peer?: End;
}

export interface VNode {
  readonly kind: 'vbridge' | 'vrouter' | 'vexternal';
  readonly name: string;
  readonly up: boolean;
  readonly interfaces: readonly Interface[];
  readonly map?: PortMap;
  readonly generated?: boolean;
}

export function tenantOf(call: Call): Tenant {
  const name = call.key('vtn_name');
  return found(tenantView(call.controller, name), `VTN named '${name}'`);
}

export function vlinksOf({ vlinks, generated }: Tenant): VLink[] {
  const made = generated.map(({ name, vbridge }) => ({
    name,
    vbridge,
    interface: name,
    node: name,
    node_interface: name,
  }));
  return [...vlinks, ...made];
}

/** The end that is not on the vBridge. */
export function farEnd({ vrouters }: Tenant, { node, node_interface }: VLink): End {
  return { node, interface: node_interface, onRouter: vrouters.some(({ name }) => name === node) };
}

export function nodesOf(tenant: Tenant): VNode[] {
  const ends = new Map<string, Omit<Interface, 'name'>>();
  for (const link of vlinksOf(tenant)) {
    const bridge = { node: link.vbridge, interface: link.interface };
    const other = farEnd(tenant, link);
    ends.set(`${bridge.node},${bridge.interface}`, { up: !link.fault, peer: other });
    ends.set(`${other.node},${other.interface}`, { up: !link.fault, peer: bridge });
  }
  const node = (kind: VNode['kind'], { name, fault }: { name: string; fault?: string }, faces: string[]): VNode => ({
    kind,
    name,
    up: !fault,
    interfaces: faces.map((face) => ({ name: face, up: false, ...ends.get(`${name},${face}`) })),
  });
  const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  const generatedOn = (bridge: string): string[] => namesOf(tenant.generated.filter((one) => one.vbridge === bridge));
  return [
    ...tenant.vbridges.map((one) => node('vbridge', one, [...one.interfaces, ...generatedOn(one.name)])),
    ...tenant.vrouters.map((one) => node('vrouter', one, namesOf(one.interfaces))),
    ...tenant.vexternals.map((one) => ({
      ...node('vexternal', one, one.interfaces),
      map: one.switch || one.trunk ? one : undefined,
    })),
    ...tenant.generated.map((one) => ({ ...node('vexternal', one, [one.name]), map: one, generated: true })),
  ];
}

export function nodesAt(call: Call, { kind }: Place): VNode[] {
  return nodesOf(tenantOf(call)).filter((node) => node.kind === kind);
}

export function nodeAt(call: Call, place: Place): VNode {
  return named(nodesAt(call, place), call.key(place.key), place.kind);
}

export function interfaceAt(call: Call, node: Place): Interface {
  return named(nodeAt(call, node).interfaces, call.key('if_name'), 'interface');
}

/** By the node's name. */
export async function statisticsOf(call: Call): Promise<ReadonlyMap<string, NodeStatistics>> {
  return new Map(Object.entries((await tenantCounters(call.controller, call.key('vtn_name'))).nodes));
}
