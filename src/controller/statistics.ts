/** Reads the counters of ports, stations and dataflows. */
import type { Fabric } from '../fabric/fabric.ts';
import { COUNTS, cookieFor, dataflowId, TABLE } from '../fabric/layout.ts';
import type { Counters } from '../openflow/messages.ts';
import type { Clock } from './clock.ts';
import type { Network } from './network.ts';
import { Traffic } from './rate.ts';
import { ifSupported } from './switches/connection.ts';
import type { Switch } from './switches/switch.ts';

export const POLL_MS = 2000;

/** What a switch reports for a counter that it does not keep. */
export const NOT_COUNTED = 0xffffffffffffffffn;

const COUNTING_TABLES = [TABLE.SOURCE, TABLE.DELIVER, TABLE.WATCH];

export class Statistics {
  private readonly polling = new Set<Switch>();

  constructor(
    private readonly network: Network,
    private readonly fabric: Fabric,
    private readonly clock: Clock,
  ) {}

  /** Does nothing while the last poll of that switch is still under way. */
  async poll(one: Switch): Promise<void> {
    if (this.polling.has(one)) return;
    this.polling.add(one);
    try {
      await this.readPorts(one);
      if (this.fabric.portMap.isEdge(one.dpid)) await this.readStations(one);
    } finally {
      this.polling.delete(one);
    }
  }

  /** A switch went away: its last rates are not rates any more. */
  pause(one: Switch): void {
    const stations = [...one.ports.keys()].flatMap((port) => [...this.network.stations.at({ dpid: one.dpid, port })]);
    for (const { sent, received } of [...one.portTraffic.values(), ...stations]) {
      sent.pause();
      received.pause();
    }
    for (const { talksTo } of stations) for (const { traffic } of talksTo.values()) traffic.pause();
    this.network.stations.version++;
  }

  private async readPorts(one: Switch): Promise<void> {
    const reading = (await ifSupported(one.live.list('port_stats', {}))) ?? [];
    const now = this.clock.now();
    for (const stats of reading) {
      const port = one.portTraffic.get(stats.port) ?? { stats, received: new Traffic(), sent: new Traffic() };
      port.stats = stats;
      port.received.read({ packets: stats.rxPackets, bytes: stats.rxBytes }, now);
      port.sent.read({ packets: stats.txPackets, bytes: stats.txBytes }, now);
      if (one.ports.has(stats.port)) one.portTraffic.set(stats.port, port);
    }
    one.countedAt = now;
    this.network.version++;
  }

  private async readStations(one: Switch): Promise<void> {
    const dumps = await Promise.all(
      COUNTING_TABLES.map((table) => one.live.list('flows', { filter: { table, match: [] } })),
    );
    const totals = new Map<bigint, Counters>();
    for (const { flow, packets, bytes } of dumps.flat()) {
      const sum = totals.get(flow.cookie);
      totals.set(flow.cookie, { packets: packets + (sum?.packets ?? 0n), bytes: bytes + (sum?.bytes ?? 0n) });
    }
    const now = this.clock.now();
    const moved = (traffic: Traffic, counts: number, id: number): boolean => {
      const counters = totals.get(cookieFor(counts, id));
      return counters !== undefined && traffic.read(counters, now);
    };
    for (const port of this.fabric.portMap.portsOf(one.dpid)) {
      for (const station of this.network.stations.at({ dpid: one.dpid, port })) {
        if (moved(station.sent, COUNTS.sent, station.id)) station.lastSeen = now;
        moved(station.received, COUNTS.received, station.id);
        for (const [to, dataflow] of station.talksTo) {
          if (moved(dataflow.traffic, COUNTS.dataflow, dataflowId(station.id, to))) dataflow.lastSeen = now;
        }
      }
    }
    this.network.stations.version++;
  }
}
