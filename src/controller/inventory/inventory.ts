/** Keeps the observed bridges, links and stations as the hosts' and OVN's databases tell them. */
import type { Config } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Endpoint } from '../../fabric/network.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { attempt, type Log } from '../../runtime/log.ts';
import type { Hosts } from '../hosts/hosts.ts';
import { type Fault, fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';
import type { HostBridge } from '../network/observed/bridges.ts';
import type { ObservedLink } from '../network/observed/links.ts';
import type { Observed } from '../network/observed/observed.ts';
import type { Observer } from '../observe/observer.ts';
import type { Ovn } from '../ovn/ovn.ts';
import type { Switch } from '../switches/switch.ts';
import { addressesOf } from './addresses.ts';
import { hostRowsOf, type ReadHost } from './host-rows.ts';
import { linksOf } from './links.ts';
import { namedStationsOf } from './stations.ts';

interface InventoryParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly observer: Pick<Observer, 'refreshPorts' | 'forgetSwitch'>;
  readonly hosts: Hosts;
  readonly ovn: Ovn;
  readonly clock: Clock;
  readonly log: Log;
}

/** The ports of a bridge that is hidden would be taken for those of the one that is shown. */
function withoutTwins(host: ReadHost, shown: readonly HostBridge[]): ReadHost {
  const others = new Set(shown.filter((bridge) => bridge.host !== host.name).map(({ dpid }) => dpid));
  return { ...host, bridges: host.bridges.filter(({ dpid }) => !others.has(dpid)) };
}

/** The links of a hundred meshed hosts take a while, so after a reading it rests this many times as long. */
const REST = 4;

function isSameList<Item>(one: readonly Item[], other: readonly Item[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}

export class Inventory {
  private read: readonly ReadHost[] = [];
  private versions: readonly number[] = [];
  /** What `found` and the bridges were made from, and those of its links that were shown. */
  private basis: readonly unknown[] = [];
  private found: Pick<Observed, 'addresses'> & { links: readonly ObservedLink[] } = { addresses: new Map(), links: [] };
  private shownLinks?: readonly ObservedLink[];
  private last = { endedAt: 0, tookMs: 0 };

  constructor(private readonly parts: InventoryParts) {
    parts.hosts.onArrival = () => this.update();
  }

  tick(): void {
    const { clock } = this.parts;
    const start = clock.now();
    // The wall clock may be set back.
    if (Math.abs(start - this.last.endedAt) < REST * this.last.tookMs) return;
    this.update();
    this.last = { endedAt: clock.now(), tookMs: clock.now() - start };
  }

  /** Bridges that are hidden behind another with their datapath ID. */
  *faults(): Iterable<Fault> {
    const { network, hosts } = this.parts;
    for (const { name: host, bridges } of this.read) {
      for (const { dpid, name } of hosts.get(host)?.attributes.observe ? bridges : []) {
        const shown = network.observed.bridges.get(dpid);
        if (!shown || (shown.host === host && shown.name === name)) continue;
        const message = `Bridges ${shown.host}/${shown.name} and ${host}/${name} have the same datapath ID, ${dpid}, so Weft sees only the first. Give one another other_config:datapath-id.`;
        yield fault('critical', 'host', host, `twin ${dpid}`, message);
      }
    }
  }

  /** Costs nothing while nothing has changed, and little while no host's database has. */
  private update(): void {
    const { config, network, fabric, hosts, ovn, clock } = this.parts;
    const versions = [config.revision, network.version, hosts.version, ovn.version];
    if (isSameList(versions, this.versions)) return;
    this.versions = versions;
    const { observed } = network;
    this.read = this.readHosts();
    const before = new Map(observed.bridges);
    const bridges = this.bridgesOf(this.read);
    const read = this.read.map((host) => withoutTwins(host, bridges));
    const basis = [
      ...this.read.flatMap(({ name, reachedAt, away, bridges: rows }) => [name, reachedAt, away, rows]),
      ...bridges.flatMap(({ title, ports }) => [title, ports]),
    ];
    if (!isSameList(basis, this.basis)) {
      const addresses = addressesOf(read);
      this.found = { addresses, links: linksOf(read, addresses, clock.now()) };
      [this.basis, this.shownLinks] = [basis, undefined];
    }
    const shown = new Set(bridges.map(({ dpid }) => dpid));
    const isFree = (end: Endpoint): boolean =>
      shown.has(end.dpid) && !network.linkAt(end) && fabric.portMap.at(end).length === 0;
    const links = this.found.links.filter(({ a, b }) => isFree(a) && isFree(b));
    if (!this.shownLinks || !isSameList(links, this.shownLinks))
      observed.setWiring(bridges, links, this.found.addresses);
    this.shownLinks = links;
    observed.stations.setNamed(namedStationsOf(read, ovn).filter(isFree), clock.now());
    this.followSwitches(before);
  }

  private readHosts(): ReadHost[] {
    return this.parts.hosts.list().flatMap(({ name, link }) => {
      const { graph, live, peer } = link;
      return graph ? { ...hostRowsOf(graph), name, reachedAt: peer, away: !live } : [];
    });
  }

  /** Those that are switches, and all of a host that is observed. Of two with one datapath ID, the first. */
  private bridgesOf(read: readonly ReadHost[]): HostBridge[] {
    const { network, hosts } = this.parts;
    const bridges = new Map<Dpid, Omit<HostBridge, 'title'>>();
    for (const { name: host, away, bridges: own } of read) {
      const { observe } = hosts.get(host)?.attributes ?? {};
      for (const { dpid, name, ports } of own)
        if (!bridges.has(dpid) && (observe || network.switches.has(dpid)))
          bridges.set(dpid, { dpid, host, name, stale: away, ports });
    }
    if (bridges.size === 0) return [];
    const others = [...network.switches.values()].filter(({ dpid }) => !bridges.has(dpid));
    const namesakes = new Map<string | undefined, number>();
    for (const one of [...bridges.values(), ...others.map(({ ports }) => ports.get(PORT.LOCAL))])
      namesakes.set(one?.name, (namesakes.get(one?.name) ?? 0) + 1);
    return Array.from(bridges.values(), (bridge) => {
      const { host, name } = bridge;
      return { ...bridge, title: namesakes.get(name) === 1 ? name : `${host}/${name}` };
    });
  }

  /**
   * A switch tells an observer nothing of its ports. One that has been deleted, or has lost its listener, would stay
   * away for ever.
   */
  private followSwitches(before: ReadonlyMap<Dpid, HostBridge>): void {
    const { config, network, observer, log } = this.parts;
    for (const one of [...network.switches.values()].filter(({ profile }) => profile.observed)) {
      const { dpid } = one;
      const bridge = network.observed.bridges.get(dpid);
      if (one.synced && bridge !== before.get(dpid))
        attempt(log, 'read ports', () => observer.refreshPorts(one), { switch: dpid });
      if (!one.connected && !this.mayReturn(one, bridge) && !config.get('', `switch:${dpid}`))
        observer.forgetSwitch(one);
    }
  }

  private mayReturn(one: Switch, bridge: HostBridge | undefined): boolean {
    const { hosts } = this.parts;
    const home = bridge && hosts.get(bridge.host);
    if (home) return bridge.stale || hosts.bridgeLines.expects(home, bridge.name);
    // One that is known from before the start may be on a host that has not been read yet.
    return !one.hasConnected && hosts.list().some(({ attributes, link }) => attributes.observe && !link.graph);
  }
}
