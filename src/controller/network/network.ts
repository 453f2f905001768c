/** The network as Weft finds it: switches, links and stations. It outlasts a restart, so that a restart changes no rule. */
import { type Endpoint, endpointKey, type Memory, type SeenLink, type SeenNetwork } from '../../fabric/network.ts';
import type { PortDescription } from '../../openflow/messages.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Listeners } from '../../runtime/listeners.ts';
import type { Log } from '../../runtime/log.ts';
import type { Connection } from '../switches/connection.ts';
import type { SwitchProfile } from '../switches/handshake.ts';
import { isPortUp, Switch } from '../switches/switch.ts';
import type { ChangeListener } from './changes.ts';
import { Observed } from './observed/observed.ts';
import { Probation } from './probation.ts';
import { type Station, StationTable } from './station-table.ts';

export interface Link extends SeenLink {
  readonly since: number;
}

export interface StoredSwitch {
  readonly profile: SwitchProfile;
  readonly ports: readonly PortDescription[];
}

/** Probes from one port come out at an edge port. That makes no link, since an edge port is not believed. */
export interface EdgeCable {
  readonly from: Endpoint;
  readonly edge: Endpoint;
}

export function linkBetween(one: Endpoint, other: Endpoint, since: number): Link {
  const inOrder = one.dpid === other.dpid ? one.port < other.port : one.dpid < other.dpid;
  const [a, b] = inOrder ? [one, other] : [other, one];
  return { id: `${endpointKey(a)}-${endpointKey(b)}`, a, b, up: true, since };
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    switch: StoredSwitch;
    /** By datapath ID. */
    'forgotten switch': StoredSwitch;
    link: Link;
    'edge cable': EdgeCable;
  }
}

/** The network, for those who only look. */
export interface NetworkReader
  extends Pick<
    Network,
    'linkAt' | 'anyLinkAt' | 'portAt' | 'segmentAt' | 'stationsOf' | 'findsLinks' | 'version' | 'listeners' | 'observed'
  > {
  readonly forgotten: ReadonlyMap<Dpid, StoredSwitch>;
  edgeCableAt(end: Endpoint): EdgeCable | undefined;
  readonly probation: Pick<Probation, 'has'>;
  readonly switches: ReadonlyMap<Dpid, Switch>;
  readonly links: ReadonlyMap<string, Link>;
  readonly stations: { readonly byId: ReadonlyMap<number, Station> } & Pick<
    StationTable,
    'find' | 'withAddress' | 'at'
  >;
}

export class Network implements SeenNetwork {
  readonly switches = new Map<Dpid, Switch>();
  /** Switches that were known once, as they last were. */
  readonly forgotten: Map<Dpid, StoredSwitch>;
  readonly links = new Map<string, Link>();
  /** By the port that the probes come from. */
  readonly edgeCables: Map<string, EdgeCable>;
  readonly stations: StationTable;
  readonly observed: Observed;
  readonly troubled: Set<string>;
  readonly probation = new Probation();
  /** Ports that reach each other through something other than a cable. */
  sharedSegments: readonly (readonly Endpoint[])[] = [];
  readonly listeners: Listeners<ChangeListener>;
  private changes = 0;
  private readonly linkByEnd = new Map<string, Link>();

  constructor(
    private readonly memory: Memory,
    private readonly clock: Clock,
    log: Log,
    readonly findsLinks: boolean,
  ) {
    this.listeners = new Listeners(log, 'a change of the network');
    for (const { profile, ports } of memory.recall('switch').values()) {
      const known = new Switch(profile, clock.now(), clock);
      known.ports = new Map(ports.map((port) => [port.number, port]));
      known.awaited = true;
      this.switches.set(known.dpid, known);
    }
    if (findsLinks) this.sharedSegments = memory.recall('shared').get('segments') ?? [];
    if (findsLinks) for (const link of memory.recall('link').values()) this.index(link);
    this.edgeCables = findsLinks ? memory.recall('edge cable') : new Map();
    this.forgotten = memory.recall('forgotten switch');
    this.troubled = new Set(memory.recall('trouble').keys());
    this.stations = new StationTable(memory, clock.now(), this.tell);
    this.observed = new Observed(this.tell);
  }

  /** Rises with every change of a switch, a link or a monitor group. Stations and counters leave it alone. */
  get version(): number {
    return this.changes;
  }

  stationsOf(bridge: string): Iterable<Station> {
    return this.stations.inBridge(bridge);
  }

  linkAt(end: Endpoint): Link | undefined {
    return this.linkByEnd.get(endpointKey(end));
  }

  /** Also one that Weft only observes. */
  anyLinkAt(end: Endpoint): Link | undefined {
    return this.linkAt(end) ?? this.observed.linkAt(end);
  }

  portAt({ dpid, port }: Endpoint): PortDescription | undefined {
    return this.switches.get(dpid)?.ports.get(port);
  }

  isPortUp(end: Endpoint): boolean {
    const port = this.portAt(end);
    return port !== undefined && isPortUp(port);
  }

  segmentAt(end: Endpoint): readonly Endpoint[] | undefined {
    return this.sharedSegments.find((ends) => ends.some(({ dpid, port }) => dpid === end.dpid && port === end.port));
  }

  isStationPort(end: Endpoint): boolean {
    if (end.port > PORT.MAX || !this.isPortUp(end)) return false;
    return !this.linkAt(end) && !this.probation.has(end) && !this.segmentAt(end);
  }

  mayLeadToSwitch(end: Endpoint): boolean {
    return !this.findsLinks || this.edgeCableAt(end) !== undefined;
  }

  /** At either of its ends. */
  edgeCableAt(end: Endpoint): EdgeCable | undefined {
    if (this.edgeCables.size === 0) return undefined;
    const isHere = ({ edge }: EdgeCable): boolean => edge.dpid === end.dpid && edge.port === end.port;
    return this.edgeCables.get(endpointKey(end)) ?? [...this.edgeCables.values()].find(isHere);
  }

  /** Without `edge`, the port's probes come out nowhere. */
  setEdgeCable(from: Endpoint, edge: Endpoint | undefined): void {
    const [key, cable] = [endpointKey(from), edge && { from, edge }];
    if (cable) this.edgeCables.set(key, cable);
    else this.edgeCables.delete(key);
    this.memory.remember('edge cable', key, cable);
    this.changed('switch', from.dpid);
  }

  /** A port has one link at most: an older one at either end is gone. */
  putLink(link: Link): void {
    for (const end of [link.a, link.b]) {
      const old = this.linkAt(end);
      if (old) this.removeLink(old);
    }
    this.index(link);
    this.memory.remember('link', link.id, link);
    this.changed('link', link.id);
  }

  removeLink({ id, a, b }: Link): void {
    this.links.delete(id);
    this.linkByEnd.delete(endpointKey(a));
    this.linkByEnd.delete(endpointKey(b));
    this.memory.remember('link', id, undefined);
    this.changed('link', id);
  }

  /** Says whether they are new. */
  setSharedSegments(segments: readonly (readonly Endpoint[])[]): boolean {
    if (JSON.stringify(segments) === JSON.stringify(this.sharedSegments)) return false;
    this.sharedSegments = segments;
    this.memory.remember('shared', 'segments', segments);
    return true;
  }

  putSwitch(known: Switch): void {
    const stored: StoredSwitch = { profile: known.profile, ports: [...known.ports.values()] };
    if (this.forgotten.delete(known.dpid)) this.memory.remember('forgotten switch', known.dpid, undefined);
    this.switches.set(known.dpid, known);
    this.memory.remember('switch', known.dpid, stored);
    this.changed('switch', known.dpid);
  }

  connect(one: Switch, connection: Connection, profile: SwitchProfile): void {
    one.use(connection);
    Object.assign(one, { profile, since: this.clock.now(), synced: false, lost: false, awaited: false });
    this.putSwitch(one);
  }

  markSynced(one: Switch): void {
    one.synced = true;
    this.changed('switch', one.dpid);
  }

  disconnect(one: Switch): void {
    one.use(undefined);
    Object.assign(one, { since: this.clock.now(), synced: false });
    this.changed('switch', one.dpid);
  }

  portsCounted(one: Switch, at: number): void {
    one.countedAt = at;
    this.tell('port counters', one.dpid);
  }

  stationsCounted({ dpid }: Switch): void {
    this.tell('station counters', dpid);
  }

  /** Of a monitor group. Says whether that is news. */
  setTroubled(path: string, inTrouble: boolean): boolean {
    if (this.troubled.has(path) === inTrouble) return false;
    if (inTrouble) this.troubled.add(path);
    else this.troubled.delete(path);
    this.memory.remember('trouble', path, inTrouble || undefined);
    this.changed('monitor', path);
    return true;
  }

  removeSwitch(dpid: Dpid): void {
    const known = this.switches.get(dpid);
    if (known) {
      const last = {
        profile: known.profile,
        ports: [...known.ports.values()].filter(({ number }) => number === PORT.LOCAL),
      };
      this.forgotten.set(dpid, last);
      this.memory.remember('forgotten switch', dpid, last);
    }
    for (const link of [...this.links.values()])
      if (link.a.dpid === dpid || link.b.dpid === dpid) this.removeLink(link);
    this.switches.delete(dpid);
    this.memory.remember('switch', dpid, undefined);
    this.changed('switch', dpid);
  }

  private readonly tell: ChangeListener = (kind, key) => {
    this.listeners.tell(kind, key);
  };

  private changed(kind: 'switch' | 'link' | 'monitor', key: string): void {
    this.changes++;
    this.tell(kind, key);
  }

  private index(link: Link): void {
    this.links.set(link.id, link);
    this.linkByEnd.set(endpointKey(link.a), link);
    this.linkByEnd.set(endpointKey(link.b), link);
  }
}
