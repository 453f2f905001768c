/** A tenant's objects: what the server has, what the tray does to them, and what is wrong with them. */

import type { Tenant } from '../../api/v1/contract/network.ts';
import type { Attributes } from '../../config/schema.ts';
import { type Draft, readObject } from '../../config/tree.ts';
import { macOf } from '../../fabric/tenant/routers.ts';
import { formatMac } from '../../openflow/addresses.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { compareText } from '../ui/format.ts';

export const PART_TITLES = { vbridge: 'vBridge', vrouter: 'vRouter', vexternal: 'vExternal', vlink: 'vLink' } as const;
export type PartKind = keyof typeof PART_TITLES;
export const PART_KINDS = Object.keys(PART_TITLES) as PartKind[];

export type Part<K extends PartKind = PartKind> = {
  [Kind in K]: StagedObject<Kind> & {
    /** `vbridge:web`: its last step in a path, its element on the graph, and its selection in the URL. */
    readonly id: string;
    readonly fault?: string;
    /** A vBridge's host address, or that of the vRouter's interface on which a vLink ends. */
    readonly address?: string;
    /** The switches that a vExternal's port or trunk is on, or that a vBridge is mapped to. */
    readonly switches?: readonly string[];
    /** What OVN calls such a thing, if it is OVN's. */
    readonly noun?: string;
    /** For a vExternal that is not in config: the VLAN map that made it. */
    readonly generatedBy?: { readonly vbridge: string; readonly vlanmap: string };
  };
}[K];

/** A vRouter is at fault when one of its interfaces or routes is. */
export function routerFault({ fault, interfaces, routes }: Tenant['vrouters'][number]): string | undefined {
  const reasons = (what: string, views: readonly { name: string; fault?: string }[]): string[] =>
    views.flatMap((view) => (view.fault ? `${what} ${view.name}: ${view.fault}` : []));
  return fault ?? [...reasons('interface', interfaces), ...reasons('route', routes)][0];
}

function generatedPart({ name, vbridge, vlanmap, ...attributes }: Tenant['generated'][number]): Part<'vexternal'> {
  return { kind: 'vexternal', name, id: `vexternal:${name}`, path: '', attributes, generatedBy: { vbridge, vlanmap } };
}

function switchesOf(config: Draft, { switch: dpid, trunk = '' }: Attributes<'vexternal'>): string[] {
  return dpid ? [dpid] : (readObject(config, '', 'trunk', trunk)?.members.map((member) => member.switch) ?? []);
}

export function partsOf(config: Draft, vtn: string, live: Tenant | undefined): Part[] {
  const path = `vtn:${vtn}`;
  function ofKind<K extends PartKind>(kind: K, views: readonly { name: string; fault?: string }[] = []): Part<K>[] {
    const faults = new Map(views.map(({ name, fault }) => [name, fault]));
    return stagedObjects(config, path, kind)
      .sort((a, b) => compareText(a.name, b.name))
      .map((object) => ({ ...object, id: `${kind}:${object.name}`, fault: faults.get(object.name) }));
  }
  const presence = new Map(live?.vbridges.map((bridge) => [bridge.name, bridge.presence.map(({ dpid }) => dpid)]));
  const routers = live?.vrouters.map((router) => ({ name: router.name, fault: routerFault(router) }));
  const externals = [...ofKind('vexternal', live?.vexternals), ...(live?.generated.map(generatedPart) ?? [])];
  return [
    ...ofKind('vbridge', live?.vbridges).map((part) => ({
      ...part,
      address: part.attributes.address,
      switches: presence.get(part.name),
    })),
    ...ofKind('vrouter', routers),
    ...externals.map((part) => ({ ...part, switches: switchesOf(config, part.attributes) })),
    ...ofKind('vlink', live?.vlinks).map((part) => {
      const { node, node_interface = '' } = part.attributes;
      return { ...part, address: readObject(config, `${path},vrouter:${node}`, 'interface', node_interface)?.address };
    }),
  ];
}

/** A vLink only repeats the fault of one of its ends. */
export function faultyNodes(parts: readonly Part[]): Part[] {
  return parts.filter(({ kind, fault }) => fault && kind !== 'vlink');
}

/** A vBridge joined to another node, by the vLink `part` or by the VLAN map that generated it. */
export interface Joint {
  readonly bridge: Part;
  readonly node: Part;
  readonly part: Part;
}

export function jointsOf(parts: readonly Part[]): Joint[] {
  const named = (...kinds: PartKind[]): Map<string, Part> =>
    new Map(parts.filter(({ kind }) => kinds.includes(kind)).map((part) => [part.name, part]));
  // In OVN a port may have the name of a switch.
  const [bridges, nodes] = [named('vbridge'), named('vrouter', 'vexternal')];
  return parts.flatMap((part) => {
    const ends =
      part.kind === 'vlink' ? part.attributes : { vbridge: part.generatedBy?.vbridge ?? '', node: part.name };
    const [bridge, node] = [bridges.get(ends.vbridge), nodes.get(ends.node)];
    return bridge && node ? [{ bridge, node, part }] : [];
  });
}

export function vlanText({ vlan, tagged }: Attributes<'vexternal'>): string | undefined {
  return vlan === undefined ? undefined : `VLAN ${vlan}${tagged === false ? ' untagged' : ''}`;
}

/** The MAC address that a vRouter's interface has while config gives it none. */
export function automaticMac(path: string): string {
  return formatMac(macOf(path, undefined));
}
