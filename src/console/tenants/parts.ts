/** A tenant's objects: what the server has, what the tray does to them, and what is wrong with them. */
import type { Station, Tenant } from '../../api/v1/contract/network.ts';
import type { Draft } from '../../config/tree.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { compareText } from '../ui/format.ts';

export const PART_TITLES = { vbridge: 'vBridge', vexternal: 'vExternal', vlink: 'vLink' } as const;
export type PartKind = keyof typeof PART_TITLES;
export const PART_KINDS = Object.keys(PART_TITLES) as PartKind[];

export type Part<K extends PartKind = PartKind> = {
  [Kind in K]: StagedObject<Kind> & {
    /** `vbridge:web`: its last step in a path, its element on the graph, and its selection in the URL. */
    readonly id: string;
    readonly fault?: string;
  };
}[K];

export function partsOf(config: Draft, vtn: string, live: Tenant | undefined): Part[] {
  function ofKind<K extends PartKind>(kind: K, views: readonly { name: string; fault?: string }[] = []): Part<K>[] {
    const faults = new Map(views.map(({ name, fault }) => [name, fault]));
    return stagedObjects(config, `vtn:${vtn}`, kind)
      .sort((a, b) => compareText(a.name, b.name))
      .map((object) => ({ ...object, id: `${kind}:${object.name}`, fault: faults.get(object.name) }));
  }
  return [
    ...ofKind('vbridge', live?.vbridges),
    ...ofKind('vexternal', live?.vexternals),
    ...ofKind('vlink', live?.vlinks),
  ];
}

/** The tenant's stations that are on, or reached through, this part. */
export function stationsBehind(part: Part, stations: readonly Station[]): Station[] {
  if (part.kind === 'vbridge') return stations.filter(({ vbridge }) => vbridge === part.name);
  const external = part.kind === 'vlink' ? part.attributes.node : part.name;
  return stations.filter(({ vexternal }) => vexternal === external);
}

/** The vExternals that a part stands for on the physical network. */
export function externalsBehind(part: Part, parts: readonly Part[]): Part<'vexternal'>[] {
  const links = parts.filter((each) => each.kind === 'vlink');
  const reached = links.filter((link) => link.id === part.id || `vbridge:${link.attributes.vbridge}` === part.id);
  const names = new Set(reached.map(({ attributes }) => attributes.node));
  return parts.filter((each) => each.kind === 'vexternal').filter(({ id, name }) => id === part.id || names.has(name));
}

export function vlanText({ vlan, tagged }: Part<'vexternal'>['attributes']): string | undefined {
  return vlan === undefined ? undefined : `VLAN ${vlan}${tagged === false ? ' untagged' : ''}`;
}
