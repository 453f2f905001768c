/** Reads the counters of ports, stations and dataflows. */
import type { Fabric } from '../../fabric/fabric.ts';
import { isGeneratedCookie, readMetadata, stationOfCookie } from '../../fabric/layout.ts';
import { tableOf, WATCH_TABLE } from '../../fabric/tables.ts';
import { counted } from '../../openflow/counters.ts';
import { termOf } from '../../openflow/match.ts';
import type { Counters } from '../../openflow/messages.ts';
import type { Dpid, Flow } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Listeners } from '../../runtime/listeners.ts';
import type { Log } from '../../runtime/log.ts';
import type { Network } from '../network/network.ts';
import { legTo } from '../network/station-table.ts';
import { ifSupported } from '../switches/connection.ts';
import type { PortTraffic, Switch } from '../switches/switch.ts';
import { addCounters, Traffic } from '../switches/traffic.ts';

export const POLL_MS = 2000;

const COUNTING_TABLES = [tableOf('source'), tableOf('deliver'), WATCH_TABLE];

/** Where stations and dataflows have more flows than this, each poll reads those of only some switches. */
const COUNTING = { flowsPerPoll: 4000, mostPolls: 8 } as const;

/** A network of more ports than this is polled less often while nobody watches it and nothing in it changes. */
const AT_REST = { ports: 4000, slowdown: 4, afterMs: 10_000 } as const;

export class Statistics {
  private readonly polling = new Set<Switch>();
  /** A station on a trunk, or one that has moved, is counted on more than one switch. */
  private readonly shares = new WeakMap<Traffic, Map<Dpid, Counters>>();
  /** Errors are counted as packets. A port that never had one has no entry. */
  private readonly errors = new WeakMap<PortTraffic, Traffic>();
  /** How often each switch has been polled, and how many counting flows it had. */
  private readonly turns = new WeakMap<Switch, { polls: number; flows: number }>();
  private switchesSeen = 0;
  private pollsPerReading = 1;
  private mostSlowdown = 1;
  private stirred = { at: 0, version: 0 };
  /** They hear of each switch whose ports have new rates. */
  readonly listeners: Listeners<(one: Switch) => void>;

  constructor(
    private readonly network: Network,
    private readonly fabric: Fabric,
    private readonly clock: Clock,
    log: Log,
  ) {
    this.listeners = new Listeners(log, 'new rates');
  }

  /** Does nothing while the last poll of that switch is still under way. */
  async poll(one: Switch): Promise<void> {
    if (this.polling.has(one)) return;
    this.polling.add(one);
    const { slowdown } = this;
    try {
      await this.readPorts(one);
      // Each starts at another count, so that they take turns.
      const turn = this.turns.get(one) ?? { polls: this.switchesSeen++, flows: 0 };
      this.turns.set(one, turn);
      turn.polls += slowdown;
      if (turn.polls % this.pollsPerReading < slowdown)
        turn.flows = this.fabric.portMap.isEdge(one.dpid) ? await this.readStations(one) : 0;
    } finally {
      this.polling.delete(one);
    }
  }

  /** By how many times polls are further apart than `POLL_MS` just now. */
  get slowdown(): number {
    if (this.stirred.version !== this.network.version) this.stir();
    return Math.abs(this.clock.now() - this.stirred.at) < AT_REST.afterMs ? 1 : this.mostSlowdown;
  }

  /** How much older than one poll a port's counters may be, in milliseconds. */
  get portsLagMs(): number {
    return (this.mostSlowdown - 1) * POLL_MS;
  }

  /** Somebody is watching. */
  stir(): void {
    this.stirred = { at: this.clock.now(), version: this.network.version };
  }

  /** Fits the pace to the network. Gives how much older than one poll a station's counters may then be, in milliseconds. */
  pace(): number {
    let [flows, ports] = [0, 0];
    for (const one of this.network.switches.values()) {
      flows += this.turns.get(one)?.flows ?? 0;
      ports += one.ports.size;
    }
    const needed = Math.min(Math.ceil(flows / COUNTING.flowsPerPoll), COUNTING.mostPolls);
    // Powers of two keep a switch's turn when the pace changes.
    this.pollsPerReading = 2 ** Math.ceil(Math.log2(Math.max(1, needed)));
    this.mostSlowdown = ports > AT_REST.ports ? AT_REST.slowdown : 1;
    return Math.max((this.pollsPerReading - 1) * POLL_MS, this.portsLagMs);
  }

  /** Errors a second, received and sent. */
  errorRate(port: PortTraffic): number {
    return this.errors.get(port)?.packetRate ?? 0;
  }

  /** A switch went away: its last rates are not rates any more. */
  pause(one: Switch): void {
    const stations = [...one.ports.keys()].flatMap((port) => [...this.network.stations.at({ dpid: one.dpid, port })]);
    for (const { sent, received } of [...one.portTraffic.values(), ...stations]) {
      sent.pause();
      received.pause();
    }
    for (const { talksTo } of stations) for (const { traffic } of talksTo.values()) traffic.pause();
    for (const port of one.portTraffic.values()) this.errors.delete(port);
    this.network.stationsCounted(one);
  }

  private async readPorts(one: Switch): Promise<void> {
    const { at: now = this.clock.now(), ports = [] } = (await ifSupported(one.readPortCounters())) ?? {};
    for (const stats of ports) {
      const port = one.portTraffic.get(stats.port) ?? { stats, received: new Traffic(), sent: new Traffic() };
      port.stats = stats;
      port.received.read({ packets: stats.rxPackets, bytes: stats.rxBytes }, now);
      port.sent.read({ packets: stats.txPackets, bytes: stats.txBytes }, now);
      this.readErrors(port, now);
      if (one.ports.has(stats.port)) one.portTraffic.set(stats.port, port);
    }
    // The first reading on a connection gives counters, and no rates yet.
    const hasRates = (one.countedAt ?? 0) >= one.since;
    this.network.portsCounted(one, now);
    if (hasRates) this.listeners.tell(one);
  }

  private readErrors(port: PortTraffic, now: number): void {
    const packets = counted(port.stats.rxErrors) + counted(port.stats.txErrors);
    if (packets > 0n && !this.errors.has(port)) this.errors.set(port, new Traffic());
    this.errors.get(port)?.read({ packets, bytes: 0n }, now);
  }

  /** Gives the number of flows that it read. */
  private async readStations(one: Switch): Promise<number> {
    const flows = await one.readCounters(COUNTING_TABLES);
    const found = new Map<Traffic, { counters: Counters; owner?: { lastSeen: number } }>();
    for (const { flow, entry } of flows) {
      const { traffic, owner } = this.countedBy(flow) ?? {};
      if (traffic) found.set(traffic, { counters: addCounters(entry, found.get(traffic)?.counters), owner });
    }
    const now = this.clock.now();
    for (const [traffic, { counters, owner }] of found) {
      const shares = (this.shares.get(traffic) ?? new Map<Dpid, Counters>()).set(one.dpid, counters);
      this.shares.set(traffic, shares);
      if (
        traffic.read(
          [...shares.values()].reduce((sum, share) => addCounters(sum, share)),
          now,
        ) &&
        owner
      )
        owner.lastSeen = now;
    }
    this.network.stationsCounted(one);
    return flows.length;
  }

  /** What a flow counts, and what its packets keep alive. */
  private countedBy({ table, cookie, match }: Flow): { traffic?: Traffic; owner?: { lastSeen: number } } | undefined {
    const { byId } = this.network.stations;
    if (!isGeneratedCookie(cookie)) return undefined;
    if (table === WATCH_TABLE) {
      const { from, to, at } = readMetadata(termOf(match, 'metadata')?.value ?? 0n);
      const dataflow = byId.get(from)?.talksTo.get(legTo(to, at));
      return { traffic: dataflow?.traffic, owner: dataflow };
    }
    const station = byId.get(stationOfCookie(cookie));
    return table === tableOf('source') ? { traffic: station?.sent, owner: station } : { traffic: station?.received };
  }
}
