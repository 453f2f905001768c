/** Turns what switches say and do into the observed network, and tells the compiler what that changed. */
import { type Config, readObject } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import { isGeneratedCookie, readMetadata } from '../../fabric/layout.ts';
import { type Endpoint, otherEnd } from '../../fabric/network.ts';
import { REPORT_LIMIT } from '../../fabric/rules/switch-rules.ts';
import { readSliceCookie } from '../../fabric/slices/layout.ts';
import { FIRST_TABLE } from '../../fabric/tables.ts';
import { termOf } from '../../openflow/match.ts';
import type { MessageOf, PortDescription } from '../../openflow/messages.ts';
import { PORT } from '../../openflow/model.ts';
import { portsNamed } from '../../openflow/port-names.ts';
import { readNumber } from '../../packet/bytes.ts';
import { ETHERTYPE, IP_PROTOCOL, parseFrame } from '../../packet/index.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { attempt, type Log } from '../../runtime/log.ts';
import { TokenBuckets } from '../../runtime/token-bucket.ts';
import type { Reconciler } from '../drift/reconciler.ts';
import type { Link, Network } from '../network/network.ts';
import type { Slices } from '../slices/slices.ts';
import type { Connection } from '../switches/connection.ts';
import { prepareConnection, readPorts, type SwitchProfile, TTL_EXPIRED } from '../switches/handshake.ts';
import { isPortUp, Switch } from '../switches/switch.ts';
import type { Learning } from '../tenants/learning.ts';
import type { Reports } from '../tenants/reports.ts';
import { Discovery, tokenOf } from './discovery.ts';
import { OffloadWatch } from './offload.ts';
import type { Statistics } from './statistics.ts';

/** How long a switch may be away before traffic is led around it. After a start, switches need time to dial again. */
const GRACE_MS = { running: 3000, starting: 20_000 } as const;

export interface ObserverParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly learning: Learning;
  readonly reports: Reports;
  readonly slices: Slices;
  readonly reconciler: Reconciler;
  readonly statistics: Statistics;
  readonly clock: Clock;
  readonly log: Log;
  readonly discovery: boolean;
  readonly readOnly: boolean;
}

export class Observer {
  readonly discovery?: Discovery;
  readonly offload: OffloadWatch;
  private readonly startedAt: number;
  private cancelRecompile?: Cancel;
  private restUntil = 0;

  constructor(private readonly parts: ObserverParts) {
    const { network, clock, discovery } = parts;
    this.startedAt = clock.now();
    this.offload = new OffloadWatch(parts);
    const discovering = {
      isEdgePort: (end: Endpoint) => this.isEdgePort(end),
      linksChanged: () => this.recompileSoon(),
    };
    if (discovery) this.discovery = new Discovery(network, clock, discovering);
  }

  async attach(connection: Connection, profile: SwitchProfile): Promise<void> {
    const { network, fabric, reconciler, statistics, clock, log, readOnly } = this.parts;
    if (!readOnly && !profile.observed) await prepareConnection(connection);
    const ports = await readPorts(connection);
    const known = network.switches.get(profile.dpid);
    const one = known ?? new Switch(profile, clock.now(), clock);
    const asBefore =
      known &&
      !known.lost &&
      JSON.stringify({ ...known.profile, address: profile.address }) === JSON.stringify(profile);
    network.connect(one, connection, profile);
    this.listen(one, connection);
    if (!asBefore) this.recompileSoon();
    this.setPorts(one, ports, this.dropOldWiring(one, ports));
    fabric.switchChanged(one.dpid);
    await reconciler.audit(one);
    attempt(log, 'probe for links', () => this.discovery?.probeSwitch(one), { switch: one.dpid });
    attempt(log, 'read counters', () => statistics.poll(one), { switch: one.dpid });
  }

  /** Port status can be missed: a read-only Weft may get none at all. */
  async refreshPorts(one: Switch): Promise<void> {
    this.setPorts(one, await one.readPorts());
  }

  /** Probes the ports on probation or ends it, and notices switches that stay away. */
  review(): void {
    const { network, fabric, clock } = this.parts;
    const cleared = network.probation.review(clock.now(), ({ dpid }) => network.switches.get(dpid)?.synced ?? false);
    if (cleared.some((end) => network.isStationPort(end))) fabric.refresh();
    this.discovery?.probeAgain(network.probation.running());
    this.noticeLostSwitches();
  }

  private noticeLostSwitches(): void {
    const now = this.parts.clock.now();
    if (now - this.startedAt < GRACE_MS.starting) return;
    for (const one of this.parts.network.switches.values()) {
      if (one.connected || one.lost || now - one.since < GRACE_MS.running) continue;
      Object.assign(one, { lost: true, awaited: false });
      this.recompileSoon();
    }
  }

  /** Ports that config has made edge ports have no link. */
  dropEdgeLinks(): void {
    const { network } = this.parts;
    for (const link of [...network.links.values()]) {
      if (this.isEdgePort(link.a) || this.isEdgePort(link.b)) this.forgetLink(link);
    }
  }

  /** Its ports are new to discovery again, so no VLAN map takes one before it has been probed. */
  forgetLink(link: Link): void {
    const { network } = this.parts;
    this.discovery?.portLost(link.a);
    network.removeLink(link);
    for (const end of [link.a, link.b]) this.probeAnew(end);
    this.recompileSoon();
  }

  forgetSwitch({ dpid, ports }: Switch): void {
    const { network, fabric, learning } = this.parts;
    for (const port of ports.keys()) {
      const link = network.linkAt({ dpid, port });
      if (link) this.forgetLink(link);
      this.discovery?.portLost({ dpid, port });
      learning.forget(network.stations.at({ dpid, port }));
    }
    network.removeSwitch(dpid);
    fabric.switchChanged(dpid);
    this.recompileSoon();
  }

  stop(): void {
    this.cancelRecompile?.();
    this.discovery?.stop();
  }

  private listen(one: Switch, connection: Connection): void {
    const { network, statistics, clock } = this.parts;
    // Probes have an allowance of their own, so that they get through the storm that they are to end. So has each slice.
    const allowances = new TokenBuckets<string>(REPORT_LIMIT);
    connection.onEvent = (message) => {
      if (message.type === 'packet_in') {
        const known = one.ports.has(message.inPort) || message.inPort === PORT.CONTROLLER;
        const isLldp = readNumber(message.data, 12, 2) === ETHERTYPE.lldp;
        const kind = isLldp ? 'lldp' : (readSliceCookie(message.cookie)?.slice ?? 'report');
        if (known && allowances.take(`${kind} ${message.inPort}`, clock.now())) this.packetIn(one, message);
      } else if (message.type === 'port_status') {
        const others = [...one.ports.values()].filter(({ number }) => number !== message.port.number);
        this.setPorts(one, message.reason === 'delete' ? others : [...others, message.port]);
      }
    };
    connection.closed.then(() => {
      network.disconnect(one);
      statistics.pause(one);
    });
  }

  /** A guest writes its own metadata, so only what comes from the tenants' tables is a report. */
  private packetIn({ dpid }: Switch, message: MessageOf<'packet_in'>): void {
    const { inPort, reason, table, cookie, match, data } = message;
    const frame = parseFrame(data);
    const end = { dpid, port: inPort };
    if (!frame) return;
    const token = tokenOf(frame);
    if (token !== undefined) {
      this.discovery?.heard(end, token, frame);
    } else if (table < FIRST_TABLE || frame.ethertype === ETHERTYPE.lldp) {
      if (reason !== TTL_EXPIRED) this.parts.slices.packetIn(dpid, message);
    } else if (isGeneratedCookie(cookie) || reason === TTL_EXPIRED) {
      if (frame.ip?.protocol === IP_PROTOCOL.tcp) this.offload.look(end, data);
      this.parts.reports.take(end, readMetadata(termOf(match, 'metadata')?.value ?? 0n), frame);
    }
  }

  /**
   * A switch may return as another network's, as when Mininet is started again: the same datapath ID and port names, but
   * new devices with new addresses. Gives those ports, and forgets their links unless the far end is there to be asked.
   */
  private dropOldWiring({ dpid, ports: before }: Switch, ports: readonly PortDescription[]): Set<number> {
    const { network } = this.parts;
    const real = ports.filter(({ number }) => number <= PORT.MAX);
    const renewed = new Set(
      real.filter(({ number, mac }) => before.get(number)?.mac !== mac).map(({ number }) => number),
    );
    const isRebuilt = real.length > 0 && renewed.size === real.length;
    for (const link of renewed.size > 0 && before.size > 0 ? [...network.links.values()] : []) {
      const near = [link.a, link.b].find((end) => end.dpid === dpid && (isRebuilt || renewed.has(end.port)));
      const far = near && otherEnd(link, near);
      if (!far || (network.switches.get(far.dpid)?.synced && network.portAt(far))) continue;
      this.discovery?.doubted.add(link.id);
      this.forgetLink(link);
    }
    return renewed;
  }

  private probeAnew(end: Endpoint): void {
    if (!this.discovery || !this.parts.network.isPortUp(end)) return;
    this.parts.network.probation.start(end);
    this.discovery.probe(end);
  }

  /** Nothing that was known of what lies behind a `renewed` port holds. */
  private setPorts(one: Switch, ports: readonly PortDescription[], renewed?: ReadonlySet<number>): void {
    const { network, fabric, learning } = this.parts;
    const before = one.ports;
    const after = new Map(ports.toSorted((a, b) => a.number - b.number).map((port) => [port.number, port]));
    if (JSON.stringify([...before]) === JSON.stringify([...after])) return;
    one.ports = after;
    one.changed();
    network.putSwitch(one);
    const isShared = (name: string): boolean => [before, after].some((all) => portsNamed(all, name).length > 1);
    for (const port of new Set([...before.keys(), ...after.keys()])) {
      const [old, current, end] = [before.get(port), after.get(port), { dpid: one.dpid, port }];
      const replaced = old?.name !== current?.name;
      if (!current) one.portTraffic.delete(port);
      // Gateways and weights name ports, and a name that is shared stands for none of them.
      if (replaced && [old, current].some((each) => each && isShared(each.name))) this.recompileSoon();
      const isNew = replaced || renewed?.has(port);
      if (old && (isNew || !network.isPortUp(end))) {
        this.discovery?.portLost(end);
        learning.portLost(end);
        this.offload.forget(end);
      }
      const stale = current && replaced ? network.linkAt(end) : undefined;
      if (stale) this.forgetLink(stale);
      if (isNew || (old && !isPortUp(old))) this.probeAnew(end);
    }
    fabric.switchChanged(one.dpid);
  }

  private isEdgePort(end: Endpoint): boolean {
    const { fabric, config, network } = this.parts;
    if (network.switches.get(end.dpid)?.profile.observed) return true;
    if (fabric.portMap.at(end).some(({ vlanmap }) => !vlanmap) || fabric.terrain.trunkAt(end)) return true;
    return readObject(config, `switch:${end.dpid}`, 'port', String(end.port))?.edge === true;
  }

  /** At once after a quiet spell; in a storm of changes, compiling takes half the time at most. */
  private recompileSoon(): void {
    const { fabric, clock } = this.parts;
    this.cancelRecompile ??= clock.after(Math.max(0, this.restUntil - clock.now()), () => {
      const start = clock.now();
      this.cancelRecompile = undefined;
      fabric.topologyChanged();
      this.restUntil = 2 * clock.now() - start;
    });
  }
}
