/** The network as it is for now, arranged so that a sample finds its place without a search. */
import { type Endpoint, endpointKey, otherEnd } from '../../fabric/network.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import { IP_PROTOCOL } from '../../packet/index.ts';
import type { Link, NetworkReader } from '../network/network.ts';
import type { HostPort } from '../network/observed/bridges.ts';
import { BY_FLOW } from '../network/observed/tunnel-end.ts';
import { type AddressKey, addressKeyOf } from './address-keys.ts';
import { GRE, type Header } from './header.ts';
import { append } from './lists.ts';

/** Stands for a port that the samples do not name. */
export const UNKNOWN_PORT = 0;

export interface Spot extends Endpoint {
  readonly key: string;
  readonly host?: string;
  /** Stations can be on it: it is no link, tunnel, patch or uplink, and not the bridge's own port. */
  readonly edge: boolean;
  /** Of an access port; else 0. */
  readonly tag: number;
  /** Probes have found a link on it, so its tagged frames may be those of Weft's tenants. */
  readonly probed: boolean;
  /** Ports with the same one share a dataflow's packets between them: a bond's members, or a bridge's tunnels. */
  readonly vantage: string;
}

export function isSame(one: Endpoint | undefined, other: Endpoint | undefined): boolean {
  return one?.port === other?.port && one?.dpid === other?.dpid;
}

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

interface HostTunnels {
  /** Under `undefined` are those whose flows choose the far end. */
  readonly byRemote: Map<AddressKey | undefined, HostPort[]>;
  /** Their types, by UDP port or by the negative of the IP protocol. */
  readonly types: Map<number, string>;
}

export class Wiring {
  private readonly spots = new Map<Dpid, Map<number, Spot>>();
  private readonly ifindexes = new Map<Dpid, Map<number | undefined, number>>();
  private readonly tunnels = new Map<string | undefined, HostTunnels>();
  private readonly hosts = new Map<AddressKey | undefined, string>();
  private readonly exits = new Map<Dpid, { readonly from: Endpoint; readonly to: Dpid }[]>();
  private readonly ways = new Map<Dpid, Map<Dpid, Endpoint | undefined>>();
  readonly version: number;

  constructor(readonly network: NetworkReader) {
    const { observed } = network;
    this.version = network.version + observed.version;
    for (const { address, host } of observed.addresses.values()) this.hosts.set(addressKeyOf(address), host);
    for (const { host, ports } of observed.bridges.values())
      for (const port of ports.values()) this.addTunnel(host, port);
    // A way over links that are up is found first, where it is no longer.
    const links = [...network.links.values(), ...observed.links.values()].sort((a, b) => Number(b.up) - Number(a.up));
    for (const link of links)
      for (const from of [link.a, link.b]) append(this.exits, from.dpid, { from, to: otherEnd(link, from).dpid });
  }

  get isCurrent(): boolean {
    return this.version === this.network.version + this.network.observed.version;
  }

  knows(dpid: Dpid): boolean {
    return this.network.observed.bridges.has(dpid) || this.network.switches.has(dpid);
  }

  linkAt(end: Endpoint): Link | undefined {
    return this.network.linkAt(end) ?? this.network.observed.linkAt(end);
  }

  hostAt(address: AddressKey | undefined): string | undefined {
    return address === undefined ? undefined : this.hosts.get(address);
  }

  portNumbered(dpid: Dpid, ifindex: number): number | undefined {
    let ports = this.ifindexes.get(dpid);
    if (!ports) {
      const all = this.network.observed.bridges.get(dpid)?.ports.values() ?? [];
      ports = new Map(Array.from(all, (one) => [one.ifindex, one.port]));
      this.ifindexes.set(dpid, ports);
    }
    return ports.get(ifindex);
  }

  spot(dpid: Dpid, port: number): Spot {
    const known = this.spots.get(dpid)?.get(port);
    if (known) return known;
    const spot = this.survey({ dpid, port });
    remembered(this.spots, dpid, () => new Map()).set(port, spot);
    return spot;
  }

  /** A host's tunnel to that address: one of the bridge `dpid` if it is given, and the one with that key first. */
  tunnelTo(host: string | undefined, remote: AddressKey, key: number | undefined, dpid?: Dpid): Spot | undefined {
    const { byRemote } = this.tunnels.get(host) ?? {};
    const all = byRemote?.get(remote) ?? byRemote?.get(undefined);
    let port = all?.[0];
    if (all && all.length > 1) {
      const ports = all.filter((one) => !dpid || one.dpid === dpid);
      const keyed = (text: string): HostPort | undefined =>
        ports.find(({ tunnel }) => tunnel?.inKey === text || tunnel?.outKey === text);
      port = keyed(String(key ?? 0)) ?? keyed(BY_FLOW) ?? ports[0];
    }
    return port && (!dpid || port.dpid === dpid) ? this.spot(port.dpid, port.port) : undefined;
  }

  /** The type of the host's tunnels that send such packets. */
  tunnelTypeOf(host: string | undefined, { protocol, destinationPort }: Header): string | undefined {
    return this.tunnels.get(host)?.types.get(protocol === IP_PROTOCOL.udp ? destinationPort : -protocol);
  }

  /** The ports to leave by, on a shortest way over links. */
  way(from: Dpid, to: Dpid): Endpoint[] | undefined {
    const reachedBy = remembered(this.ways, from, () => {
      const found = new Map<Dpid, Endpoint | undefined>([[from, undefined]]);
      for (const dpid of found.keys()) {
        for (const exit of this.exits.get(dpid) ?? []) if (!found.has(exit.to)) found.set(exit.to, exit.from);
        // In a full mesh, the first switch's links already reach all.
        if (found.size === this.exits.size) break;
      }
      return found;
    });
    const exits: Endpoint[] = [];
    for (let exit = reachedBy.get(to); exit; exit = reachedBy.get(exit.dpid)) exits.unshift(exit);
    return reachedBy.has(to) ? exits : undefined;
  }

  private addTunnel(host: string, port: HostPort): void {
    if (!port.tunnel) return;
    const { byRemote, types } = remembered(this.tunnels, host, () => ({ byRemote: new Map(), types: new Map() }));
    const udpPort = Number(port.tunnel.protocol.split(':')[1]);
    append(byRemote, addressKeyOf(port.tunnel.remote), port);
    if (udpPort || port.type.endsWith('gre')) types.set(udpPort || -GRE, port.type);
  }

  private survey(end: Endpoint): Spot {
    const { network } = this;
    const { dpid, port } = end;
    const one = network.observed.portAt(end);
    const leadsOn = one?.tunnel ?? one?.peer ?? one?.uplink ?? this.linkAt(end) ?? network.segmentAt(end);
    return {
      dpid,
      port,
      key: endpointKey(end),
      host: network.observed.bridges.get(dpid)?.host,
      edge: !leadsOn && port <= PORT.MAX && (one ?? network.portAt(end)) !== undefined,
      tag: one?.vlans.tag ?? 0,
      probed: network.linkAt(end) !== undefined,
      vantage: `${dpid} ${one?.tunnel ? '' : (one?.portName ?? port)}`,
    };
  }
}
