/** Who and where the ends of a guard are, in one world. */
import { endOf, type GuardEnd } from '../../config/guards.ts';
import { networkOf, type Prefix, prefixOf } from '../../config/prefix.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Attachment, Bridge, Tenant } from '../../fabric/tenant/model.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { portFor } from '../../openflow/port-names.ts';
import { NONE, type PacketSet, type Space } from '../../pipeline/proof/index.ts';
import type { Network } from '../network/network.ts';
import type { Future } from './future.ts';
import type { Party } from './leg.ts';
import { rangeOf, ranging, routesIn, UNICAST } from './next-hops.ts';
import { addressOf, guisesOf, type Talker } from './traffic.ts';
import { isLive } from './world.ts';

/** An end stands for nobody that Weft could judge. */
export class Unresolved extends Error {}

/** One VLAN of a port. Without `vlan`, all of a port that the tenant is not on. */
export interface Place extends Endpoint {
  readonly vlan?: number;
}

/** Where some addresses of a prefix are: on a vBridge, or `via` a next hop there. */
interface Home {
  readonly bridge: Bridge;
  readonly range: PacketSet;
  readonly via?: bigint;
}

export class End {
  readonly named: GuardEnd;
  /** If it is one. */
  readonly station?: Talker;
  private readonly tenant?: Tenant;

  constructor(
    private readonly network: Network,
    private readonly future: Future,
    private readonly space: Space,
    readonly vtn: string,
    private readonly text: string | undefined,
    locate: (vtn: string, address: string, fabric: Compiler) => Talker | undefined,
  ) {
    this.named = endOf(text);
    this.tenant = future.world.tenant(vtn);
    if (this.named.kind !== 'station') return;
    const station = locate(vtn, this.named.address, future.world.fabric);
    if (!station) throw new Unresolved(`no station ${this.named.address} has been seen in ${vtn}`);
    this.station = future.placeOf(station);
  }

  get prefix(): Prefix | undefined {
    return this.named.kind === 'prefix' ? this.named.prefix : undefined;
  }

  /** The tenant's other known stations. */
  neighbours(): Talker[] {
    const all = [...(this.tenant?.bridges.values() ?? [])].flatMap((bridge) => [
      ...this.network.stations.inBridge(bridge),
    ]);
    return all.filter(({ mac }) => mac !== this.station?.mac);
  }

  /** The ports that its frames can come in and go out by. */
  places(): Place[] {
    const { named, station } = this;
    const mapped = this.attachments().flatMap(({ members, vlan }) => members.map((end) => ({ ...end, vlan })));
    const places = named.kind === 'port' ? mapped.filter(({ dpid, port }) => this.isPort(dpid, port)) : mapped;
    if (places.length > 0) return places;
    const port = named.kind === 'port' ? this.portNumber() : undefined;
    if (station) return [station];
    if (named.kind === 'port' && port !== undefined) return [{ dpid: named.dpid, port }];
    throw this.nowhere();
  }

  /** Its known stations; and, for an end that is no station, a host with any other address on each of its ports. */
  parties(): Party[] {
    const { station, future, network, prefix, named } = this;
    if (station) return [station];
    const attachments = new Set(this.attachments());
    const isOfPort = named.kind === 'vexternal' || named.kind === 'port';
    // A VLAN map lets go of a port that goes down, but its stations would miss it.
    const isOwn = (one: Talker): boolean =>
      attachments.has(future.world.attachmentAt(one, one.vlan) as Attachment) ||
      (!isOfPort && !isLive(future.world, one));
    // A port that is down has no host, unless the guard is about that port.
    const isInUse = (one: Talker): boolean => isOfPort || network.isPortUp(one);
    const parties = this.homes(true)
      .filter(({ bridge }) => named.kind !== 'vbridge' || bridge.name === named.name)
      .flatMap(({ bridge, range, via }): Party[] => {
        const known = [...network.stations.inBridge(bridge)].map((one) => future.placeOf(one));
        if (via !== undefined) return [this.beyond(known, via, range)];
        const version = prefix?.version ?? 4;
        const guises = known.flatMap((one) => guisesOf(one, version));
        const held = (one: Talker): PacketSet => this.only(addressOf(one, version), version);
        const own = guises.filter((one) => isOwn(one) && (!prefix || this.space.and(held(one), range) !== NONE));
        const free = this.space.without(range, this.space.anyOf(guises.map(held)));
        const standIns = free === NONE ? [] : bridge.attachments.flatMap((one) => future.standIns.get(one) ?? []);
        return [
          ...own.map((one) => (prefix ? { ...one, addresses: one.addresses.filter(isOf(version)) } : one)),
          ...standIns
            .filter((one) => isOwn(one) && isInUse(one))
            .map((one) => ({ ...ranging(this.space, one, free, version), isStandIn: true })),
        ];
      });
    if (parties.length === 0) throw this.nowhere();
    return parties;
  }

  private attachments(): readonly Attachment[] {
    const { named, station, future } = this;
    const all = this.tenant?.attachments ?? [];
    if (station) return [future.world.attachmentAt(station, station.vlan) ?? []].flat();
    if (named.kind === 'vexternal') return all.filter(({ name }) => name === named.name);
    if (named.kind === 'vbridge') return all.filter(({ bridge }) => bridge === `vtn:${this.vtn},vbridge:${named.name}`);
    if (named.kind === 'port')
      return all.filter(({ members }) => members.some(({ dpid, port }) => this.isPort(dpid, port)));
    return named.kind === 'prefix' ? this.homes(false).flatMap(({ bridge }) => bridge.attachments) : all;
  }

  /** With `wholly`, all of a prefix must have a home. */
  private homes(wholly: boolean): Home[] {
    const { space, prefix, tenant } = this;
    const bridges = [...(tenant?.bridges.values() ?? [])];
    const subnetsOf = ({ speakers }: Bridge): Prefix[] =>
      prefix?.version === 6 ? [] : speakers.flatMap((one) => (one.router ? one.prefix : []));
    const hostsOf = (bridge: Bridge): PacketSet => {
      const taken = bridge.speakers.map((one) => this.only(one.prefix.address, 4));
      const hosts = subnetsOf(bridge).map((one) =>
        space.where('ip_dst', networkOf(one) + 1n, networkOf(one) + (1n << BigInt(32 - one.length)) - 2n),
      );
      return space.without(
        hosts.length > 0 ? space.anyOf(hosts) : space.where('ip_dst', ...UNICAST),
        space.anyOf(taken),
      );
    };
    if (!prefix) return bridges.map((bridge) => ({ bridge, range: hostsOf(bridge) }));
    const all = rangeOf(space, prefix);
    const routes = prefix.version === 4 ? routesIn(space, tenant, all) : [];
    const left = space.without(all, space.anyOf(routes.map(([, share]) => share)));
    const homes = routes.flatMap(([{ via, out }, share]): Home[] => {
      const bridge = tenant?.bridges.get(out.bridge);
      return bridge ? [{ bridge, via, range: via === undefined ? space.and(share, hostsOf(bridge)) : share }] : [];
    });
    const plain = bridges.filter((bridge) => subnetsOf(bridge).length === 0);
    const isWithin = (one: Talker): boolean =>
      guisesOf(one, prefix.version).some(
        (guise) => space.and(left, this.only(addressOf(guise, prefix.version), prefix.version)) !== NONE,
      );
    const inhabited = bridges.filter((bridge) => [...this.network.stations.inBridge(bridge)].some(isWithin));
    const others = left === NONE ? [] : inhabited.length > 0 || homes.length > 0 ? inhabited : plain;
    if (wholly && left !== NONE && others.length === 0)
      throw new Unresolved(`${this.text} has addresses that are in no subnet or route of ${this.vtn}`);
    return [...homes, ...others.map((bridge) => ({ bridge, range: left }))];
  }

  /** Addresses behind a next hop speak with its MAC address. */
  private beyond(known: readonly Talker[], via: bigint, range: PacketSet): Party {
    const nextHop = known.find(({ addresses }) => addresses.includes(formatIpv4(via)));
    if (!nextHop)
      throw new Unresolved(`${formatIpv4(via)}, the next hop to ${this.text}, is no known station just now`);
    return ranging(this.space, nextHop, range, 4);
  }

  private only(address: bigint | undefined, version: 4 | 6): PacketSet {
    return address === undefined ? NONE : rangeOf(this.space, { version, address, length: version === 4 ? 32 : 128 });
  }

  /** A name comes before a number. */
  private portNumber(): number | undefined {
    const { named } = this;
    const ports = named.kind === 'port' && this.network.switches.get(named.dpid)?.ports;
    if (!ports) return undefined;
    return portFor(ports, named.port) ?? ports.get(Number(named.port))?.number;
  }

  private isPort(dpid: string, port: number): boolean {
    return this.named.kind === 'port' && this.named.dpid === dpid && this.portNumber() === port;
  }

  private nowhere(): Unresolved {
    return new Unresolved(`${this.text} stands for no port of ${this.vtn} that is in use`);
  }
}

const isOf =
  (version: 4 | 6) =>
  (address: string): boolean =>
    prefixOf(address).version === version;
