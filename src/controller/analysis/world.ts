/** A network that packets can be walked through: the one that is, or one that would be. */
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import { type Endpoint, endpointKey, otherEnd, type SeenLink } from '../../fabric/network.ts';
import type { Attachment, Tenant } from '../../fabric/tenant/model.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import { formatPort } from '../../openflow/text/index.ts';
import { isUp } from '../../pipeline/datapath.ts';
import type { Mirror, Wiring } from '../../pipeline/index.ts';
import { switchName } from '../network/names.ts';
import type { Network } from '../network/network.ts';
import type { Cause } from '../plan/alterations.ts';
import type { Datapaths, HeldDatapath, HeldFlow } from './datapaths.ts';

export interface World extends Wiring<HeldFlow> {
  readonly fabric: Compiler;
  /** What hosts have been set up for. No job changes a host's subnet or gateway. */
  readonly accustomed: Compiler;
  datapath(dpid: Dpid): HeldDatapath | undefined;
  tenant(name: string): Tenant | undefined;
  /** A `vlan` of 0 is untagged. */
  attachmentAt(end: Endpoint, vlan: number): Attachment | undefined;
  /** What a generated rule is for. */
  purposeOf(dpid: Dpid, key: string): string | undefined;
  /** The change of a host that would take this switch or port out of use, or leave it in doubt. */
  causeAt(dpid: Dpid, port?: number): Cause | undefined;
  /** Config keeps the port down. */
  isShut(end: Endpoint): boolean;
  /** Its rules are as they were last read. */
  isAway(dpid: Dpid): boolean;
  switchName(dpid: Dpid): string;
  portName(end: Endpoint): string;
}

export interface WorldParts {
  readonly config: ConfigReader;
  readonly network: Network;
  readonly fabric: Compiler;
  readonly datapaths: Datapaths;
  mirrorsOf(dpid: Dpid): readonly Mirror[];
}

/** Each switch and link is taken as it is when a packet first comes to it, and then stays so. */
export function presentWorld({ config, network, fabric, datapaths, mirrorsOf }: WorldParts): World {
  const peersOn = once((dpid: Dpid) =>
    once((port: number): ReturnType<World['peer']> => {
      const link = network.linkAt({ dpid, port });
      if (!link?.up) return link && 'down';
      return otherEnd(link, { dpid, port });
    }),
  );
  return {
    ...compiledBy(fabric),
    accustomed: fabric,
    isShut: (end) => isShutIn(config, end),
    datapath: once((dpid) => {
      const target = network.switches.get(dpid);
      const datapath = target && datapaths.of(target);
      return datapath && { ...datapath, ...settingsOf(config, dpid), mirrors: mirrorsOf(dpid) };
    }),
    peer: ({ dpid, port }) => peersOn(dpid)(port),
    causeAt: () => undefined,
    isAway: (dpid) => !network.switches.get(dpid)?.connected,
    switchName: (dpid) => switchName(config, network, dpid),
    portName: (end) => network.observed.portAt(end)?.name ?? network.portAt(end)?.name ?? formatPort(end.port),
  };
}

export function compiledBy(fabric: Compiler): Pick<World, 'fabric' | 'tenant' | 'attachmentAt' | 'purposeOf'> {
  return {
    fabric,
    tenant: (name) => fabric.tenant(name),
    attachmentAt: (end, vlan) => fabric.portMap.find(end, vlan),
    purposeOf: (dpid, key) => fabric.rules.get(dpid, key)?.purpose,
  };
}

export function settingsOf(config: ConfigReader, dpid: Dpid): Pick<HeldDatapath, 'fragments' | 'misses'> {
  const tables = [...listObjects(config, `switch:${dpid}`, 'table')];
  return {
    fragments: readObject(config, '', 'switch', dpid)?.fragments,
    misses: new Map(tables.flatMap(([number, { miss }]) => (miss ? [[Number(number), miss] as const] : []))),
  };
}

export function isShutIn(config: ConfigReader, { dpid, port }: Endpoint): boolean {
  return readObject(config, `switch:${dpid}`, 'port', String(port))?.down === true;
}

/** A host that is off for now keeps nothing apart: here tenants' ports and these others carry frames, unless they are shut. */
export function pluggedIn(world: World, others: readonly Endpoint[] = []): World {
  const datapath = once((dpid: Dpid) => {
    const held = world.datapath(dpid);
    const own = [
      ...world.fabric.portMap.portsOf(dpid),
      ...others.flatMap((end) => (end.dpid === dpid ? end.port : [])),
    ];
    const down = own.filter(
      (port) => held?.ports.has(port) && !isLive(world, { dpid, port }) && !world.isShut({ dpid, port }),
    );
    return held && down.length > 0 ? { ...held, pluggedIn: new Set(down) } : held;
  });
  return { ...world, datapath };
}

/** The ports that a station's frames can come in by. On a trunk, its other side chooses. */
export function ingressesOf<T extends Endpoint & { readonly vlan: number }>(world: World, station: T): T[] {
  const { trunk, members = [] } = world.attachmentAt(station, station.vlan) ?? {};
  const others = trunk ? members.filter((end) => endpointKey(end) !== endpointKey(station) && isLive(world, end)) : [];
  return [station, ...others.map((end) => ({ ...station, ...end }))];
}

export function placeName(world: World, end: Endpoint): string {
  return `${world.switchName(end.dpid)} ${world.portName(end)}`;
}

export function linkName(world: World, { a, b }: SeenLink): string {
  return `${placeName(world, a)} – ${placeName(world, b)}`;
}

/** Whether frames can come in by a port. Of a switch that has not been read, it is taken that they can. */
export function isLive(world: World, { dpid, port }: Endpoint): boolean {
  const { ports, pluggedIn } = world.datapath(dpid) ?? {};
  const condition = ports?.get(port);
  return !ports || (condition !== undefined && (isUp(condition) || Boolean(pluggedIn?.has(port))));
}

/** The ports that frames can come in by. */
export function livePorts(world: World, dpid: Dpid): number[] {
  const ports = [...(world.datapath(dpid)?.ports.keys() ?? [])];
  return ports.filter((port) => (port <= PORT.MAX || port === PORT.LOCAL) && isLive(world, { dpid, port }));
}

/** Works out each answer once. */
export function once<K, V>(find: (key: K) => V): (key: K) => V {
  const found = new Map<K, V>();
  return (key) => {
    const known = found.get(key);
    if (known !== undefined || found.has(key)) return known as V;
    return found.set(key, find(key)).get(key) as V;
  };
}
