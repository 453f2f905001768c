/** One picture from what either database, or both, say. */
import { parsePrefix } from '../../config/prefix.ts';
import { parseMac } from '../../openflow/addresses.ts';
import type { Gateway } from '../network/observed/stations.ts';
import { tenantsOf } from './grouping.ts';
import { type Datapath, type Home, isStation, type LogicalPort, type LogicalTenant } from './model.ts';
import { wantedDatapaths } from './northbound.ts';
import { type Rows, textOf } from './replica.ts';
import { boundDatapaths } from './southbound.ts';

export interface PlacedPort {
  readonly port: LogicalPort;
  readonly datapath: Datapath;
}

const byName = (a: { name: string }, b: { name: string }): number => (a.name < b.name ? -1 : Number(a.name > b.name));

/** The northbound database says what there is. The southbound adds where it is, and what only it has. */
function merged(wanted: readonly Datapath[], bound: readonly Datapath[]): Datapath[] {
  const known = new Set(wanted.flatMap(({ ports }) => ports.map(({ name }) => name)));
  const others = ({ ports }: Datapath): LogicalPort[] => ports.filter(({ name }) => !known.has(name));
  const rest = new Map(bound.map((one) => [one.uuid, one]));
  const both = wanted.map((datapath) => {
    const twin = rest.get(datapath.uuid);
    if (!twin) return datapath;
    rest.delete(twin.uuid);
    const bindings = new Map(twin.ports.map((port) => [port.name, port]));
    const ports = datapath.ports.map((port): LogicalPort => {
      const { key, chassis, hostname, up = port.up } = bindings.get(port.name) ?? {};
      return { ...port, key, chassis, hostname, up };
    });
    return { ...datapath, key: twin.key, ports: [...ports, ...others(twin)] };
  });
  return [...both, ...Array.from(rest.values(), (one) => ({ ...one, ports: others(one) }))];
}

/** With names that differ, ports in order, and both ends of a pair naming each other. */
function tidied(datapaths: readonly Datapath[]): Datapath[] {
  const uses = new Map<string, number>();
  for (const { name } of datapaths) uses.set(name, (uses.get(name) ?? 0) + 1);
  const all = datapaths.flatMap(({ ports }) => ports);
  const back = new Map(all.flatMap(({ name, peer }) => (peer ? [[peer, name] as const] : [])));
  const paired = (port: LogicalPort): LogicalPort =>
    port.peer || !back.has(port.name) ? port : { ...port, peer: back.get(port.name) };
  return datapaths
    .map((one) => ({
      ...one,
      name: one.name && uses.get(one.name) === 1 ? one.name : `${one.name || one.kind}-${one.uuid.slice(0, 8)}`,
      ports: one.ports.map(paired).sort(byName),
    }))
    .sort(byName);
}

export class LogicalNetwork {
  readonly tenants: readonly LogicalTenant[];
  readonly ports = new Map<string, PlacedPort>();
  private readonly byKey = new Map<number, Datapath>();
  /** By `datapath key.own key`. */
  private readonly names = new Map<string, string>();
  /** By `iface-id`. */
  private readonly stations = new Map<string, PlacedPort[]>();
  private readonly homes = new Map<Datapath, Home>();

  constructor(northbound?: Rows, southbound?: Rows) {
    const datapaths = tidied(
      merged(northbound ? wantedDatapaths(northbound) : [], southbound ? boundDatapaths(southbound) : []),
    );
    for (const datapath of datapaths) this.index(datapath);
    for (const { row } of southbound?.of('Multicast_Group') ?? []) {
      const [datapath] = southbound?.referred('Datapath_Binding', row.datapath) ?? [];
      this.names.set(`${datapath?.row.tunnel_key}.${row.tunnel_key}`, textOf(row.name));
    }
    const peers = new Map<string, Datapath>();
    for (const [name, { port }] of this.ports) {
      const far = this.peerOf(port);
      if (far) peers.set(name, far.datapath);
    }
    this.tenants = tenantsOf(datapaths, peers);
    for (const { name: tenant, datapaths: members } of this.tenants)
      for (const one of members) this.homes.set(one, { tenant, switch: one.name, gateways: this.gatewaysOf(one) });
  }

  datapathWith(key: number): Datapath | undefined {
    return this.byKey.get(key);
  }

  /** Of the port or the multicast group with that key. */
  nameOn({ key: datapath }: Datapath, key: number): string | undefined {
    return this.names.get(`${datapath}.${key}`);
  }

  peerOf({ peer }: LogicalPort): PlacedPort | undefined {
    return peer === undefined ? undefined : this.ports.get(peer);
  }

  homeOf(datapath: Datapath): Home | undefined {
    return this.homes.get(datapath);
  }

  /** The port with this `iface-id`, and those of the containers behind it. */
  stationsBehind(ifaceId: string): readonly PlacedPort[] {
    return this.stations.get(ifaceId) ?? [];
  }

  private index(datapath: Datapath): void {
    if (datapath.key !== undefined) this.byKey.set(datapath.key, datapath);
    for (const port of datapath.ports) {
      const placed = { port, datapath };
      this.ports.set(port.name, placed);
      if (port.key !== undefined) this.names.set(`${datapath.key}.${port.key}`, port.name);
      // A `localport`, such as Neutron's for metadata, is plugged in too, on every chassis.
      if (!isStation(datapath, port) && port.type !== 'localport') continue;
      const ifaceId = port.parent ?? port.name;
      this.stations.set(ifaceId, [...this.stationsBehind(ifaceId), placed]);
    }
  }

  private gatewaysOf({ ports }: Datapath): Gateway[] {
    return ports.flatMap((port) => {
      const { mac: text = '', addresses = [] } = this.peerOf(port)?.port ?? {};
      const mac = parseMac(text);
      return mac === undefined
        ? []
        : addresses.flatMap((one) => parsePrefix(one) ?? []).map((prefix) => ({ mac, prefix }));
    });
  }
}
