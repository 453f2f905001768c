/**
 * The past rates of switches, ports, tenants and dataflows. They are in memory only.
 * See docs/reference/alarms.md for the bounds.
 */
import { type ConfigReader, readObject } from '../../config/tree.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import type { ObservedDataflow } from '../network/observed/dataflows.ts';
import type { Dataflow } from '../network/station-table.ts';
import { POLL_MS, type Statistics } from '../observe/statistics.ts';
import type { Switch } from '../switches/switch.ts';
import { lostBitRate, type Paths } from '../tenants/dataflow-path.ts';
import { RETENTION_MS, type Resolution, Series } from './series.ts';

const STALE_MS = 3 * POLL_MS;
const SWEEP_MS = 60_000;

/** What each kind records, and how many of the kind have a history at most. */
const KINDS = {
  port: { width: 2, most: 20_000 },
  errors: { width: 1, most: 2000 },
  tenant: { width: 2, most: 4096 },
  dataflow: { width: 1, most: 20_000 },
  lost: { width: 1, most: 20_000 },
  sampled: { width: 3, most: 10_000 },
} as const;

type Kind = keyof typeof KINDS;

/** A rate's mean in the step that holds a time; `null` where nothing was measured. */
export type Curve = (resolution: Resolution, at: number) => number | null;

interface RateParts {
  readonly config: ConfigReader;
  readonly network: Network;
  readonly fabric: Paths;
  readonly statistics: Statistics;
  readonly learning: { readonly dataflows: { values(): Iterable<Dataflow> } };
  readonly clock: Clock;
}

const portKey = ({ dpid, port }: Endpoint): string => `${dpid} ${port}`;

/** What is idle has no series. A witness, which always has one, tells its zeros from its gaps. */
export class RateHistory {
  private readonly switches = new Map<Dpid, Series>();
  private readonly anySwitch = new Series(1);
  private readonly series: Record<Kind, Map<string, Series>> = {
    port: new Map(),
    errors: new Map(),
    tenant: new Map(),
    dataflow: new Map(),
    lost: new Map(),
    sampled: new Map(),
  };
  private sweptAt = 0;

  constructor(private readonly parts: RateParts) {}

  /** Takes the readings of a switch that has just been polled. */
  read(one: Switch): void {
    const now = this.parts.clock.now();
    const witness = this.switches.get(one.dpid) ?? new Series(1);
    let total = 0;
    for (const [port, traffic] of one.portTraffic) {
      const key = portKey({ dpid: one.dpid, port });
      this.add('port', key, witness, now, [traffic.received.bitRate, traffic.sent.bitRate]);
      this.add('errors', key, witness, now, [this.parts.statistics.errorRate(traffic)]);
      total += traffic.received.bitRate;
    }
    witness.add(now, [total]);
    this.switches.set(one.dpid, witness);
  }

  /** Once for each round of polls. */
  readTenants(): void {
    const now = this.parts.clock.now();
    const switches = [...this.parts.network.switches.values()];
    const staleMs = STALE_MS + this.parts.statistics.portsLagMs;
    const heard = new Set(
      switches.filter(({ connected, countedAt = 0 }) => connected && now - countedAt < staleMs).map(({ dpid }) => dpid),
    );
    this.readDataflows(heard, now);
    this.readSampled(now);
    if (heard.size > 0) this.readStations(heard, now);
    if (Math.abs(now - this.sweptAt) > SWEEP_MS) this.sweep(now);
  }

  ofSwitch(dpid: Dpid): Curve {
    return (resolution, at) => this.switches.get(dpid)?.mean(resolution, at, 0) ?? null;
  }

  ofPort(end: Endpoint): Record<'received' | 'sent' | 'errors', Curve> {
    const [key, witness] = [portKey(end), this.switches.get(end.dpid)];
    return {
      received: this.curve('port', key, witness, 0),
      sent: this.curve('port', key, witness, 1),
      errors: this.curve('errors', key, witness, 0),
    };
  }

  /** By its stations. */
  ofTenant(name: string): Record<'sent' | 'received', Curve> {
    const origin = readObject(this.parts.config, '', 'vtn', name)?.origin ?? name;
    return {
      sent: this.curve('tenant', origin, this.anySwitch, 0),
      received: this.curve('tenant', origin, this.anySwitch, 1),
    };
  }

  /** What is sent is `lost` while the dataflow is broken, and else `carried`. */
  ofDataflow({ number, from, since }: Dataflow, share: 'sent' | 'carried' | 'lost' = 'sent'): Curve {
    const curveOf = (kind: Kind): Curve => {
      const curve = this.curve(kind, String(number), this.switches.get(from.dpid), 0);
      return (resolution, at) => (at + resolution.stepMs <= since ? null : curve(resolution, at));
    };
    const [carried, lost] = [curveOf('dataflow'), curveOf('lost')];
    const sent: Curve = (resolution, at) => {
      const rate = carried(resolution, at);
      return rate === null ? null : rate + (lost(resolution, at) ?? 0);
    };
    return { sent, carried, lost }[share];
  }

  ofSampled({ id }: ObservedDataflow): Record<'sent' | 'carried' | 'lost', Curve> {
    const curveOf = (column: number): Curve => this.curve('sampled', id, undefined, column);
    return { sent: curveOf(0), carried: curveOf(1), lost: curveOf(2) };
  }

  private readSampled(now: number): void {
    const { dataflows } = this.parts.network.observed;
    for (const id of this.series.sampled.keys()) if (!dataflows.has(id)) this.series.sampled.delete(id);
    for (const { id, traffic, course } of dataflows.values()) {
      const lost = course.delivery === 'dropped' ? traffic.bitRate : 0;
      this.add('sampled', id, undefined, now, [traffic.bitRate, traffic.bitRate - lost, lost]);
    }
  }

  private readDataflows(heard: ReadonlySet<Dpid>, now: number): void {
    const ended = new Set([...this.series.dataflow.keys(), ...this.series.lost.keys()]);
    for (const dataflow of this.parts.learning.dataflows.values()) {
      const { number, from, traffic } = dataflow;
      const key = String(number);
      ended.delete(key);
      if (!heard.has(from.dpid)) continue;
      const [witness, lost] = [this.switches.get(from.dpid), lostBitRate(this.parts.fabric, dataflow)];
      this.add('dataflow', key, witness, now, [traffic.bitRate - lost]);
      this.add('lost', key, witness, now, [lost]);
    }
    for (const key of ended) for (const kind of ['dataflow', 'lost'] as const) this.series[kind].delete(key);
  }

  private readStations(heard: ReadonlySet<Dpid>, now: number): void {
    const totals = new Map(Array.from(this.series.tenant.keys(), (name): [string, [number, number]] => [name, [0, 0]]));
    for (const { dpid, origin, sent, received } of this.parts.network.stations.byId.values()) {
      if (!heard.has(dpid) || sent.bitRate + received.bitRate === 0) continue;
      const name = origin.slice('vtn:'.length, origin.indexOf(','));
      const [sending, receiving] = totals.get(name) ?? [0, 0];
      totals.set(name, [sending + sent.bitRate, receiving + received.bitRate]);
    }
    for (const [name, rates] of totals) this.add('tenant', name, this.anySwitch, now, rates);
    this.anySwitch.add(now, [0]);
  }

  private add(kind: Kind, key: string, witness: Series | undefined, now: number, rates: readonly number[]): void {
    const all = this.series[kind];
    let series = all.get(key);
    if (!series && !this.isFull(kind) && rates.some((rate) => rate > 0)) {
      series = new Series(KINDS[kind].width, witness);
      all.set(key, series);
    }
    series?.add(now, rates);
  }

  /** Once there is no room for more, to have no series does not prove that something was idle. */
  private curve(kind: Kind, key: string, witness: Series | undefined, column: number): Curve {
    const series = this.series[kind].get(key);
    if (series) return (resolution, at) => series.mean(resolution, at, column);
    return (resolution, at) => (!witness || this.isFull(kind) || witness.mean(resolution, at, 0) === null ? null : 0);
  }

  private isFull(kind: Kind): boolean {
    return this.series[kind].size >= KINDS[kind].most;
  }

  private sweep(now: number): void {
    const isIdle = ({ activeAt }: Series): boolean => now - activeAt > RETENTION_MS;
    this.sweptAt = now;
    for (const all of Object.values(this.series)) for (const [key, series] of all) if (isIdle(series)) all.delete(key);
    for (const [dpid, series] of this.switches)
      if (isIdle(series) && !this.parts.network.switches.has(dpid)) this.switches.delete(dpid);
  }
}
