/**
 * What is wrong now. What follows from a dead switch or a flapping port is folded under its alarm.
 * See docs/reference/alarms.md.
 */
import type { Config } from '../../config/tree.ts';
import { endpointKey } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Log } from '../../runtime/log.ts';
import { type Fault, fault } from '../network/fault.ts';
import { switchName } from '../network/names.ts';
import type { Switchboard } from '../observe/switchboard.ts';
import type { Facts } from '../store/facts.ts';
import { leakOn } from '../tenants/cautions.ts';
import type { Monitors } from '../tenants/monitors.ts';
import { type Acknowledgement, type Alarm, type AlarmEvent, AlarmLog, type Sighted } from './alarm-log.ts';
import { Blame, type Culprit } from './blame.ts';
import { Flaps, type WatchedNetwork } from './flaps.ts';
import { faultAt } from './port-faults.ts';
import { byOrigin, type KnownHosts, whyClosed } from './subjects.ts';
import { type Finding, Survey, type SurveyParts } from './survey.ts';
import { byTenant, type TenantFaults } from './tenant-faults.ts';

export type { Alarm } from './alarm-log.ts';

/** A switch that is back has this long to bring up its ports and links. */
const RETURN_MS = 10_000;
/** A switch that dies in silence is missed after 10 s. An alarm from well before that has a cause of its own. */
const DYING_MS = 15_000;
const LAG_MS = 1000;
const QUICK_LOOK_MS = 10;
const MOST_CONSEQUENCES = 20;

interface AlarmParts extends SurveyParts, KnownHosts {
  readonly config: Config;
  readonly network: WatchedNetwork;
  readonly switchboard: Switchboard;
  readonly facts: Facts;
  readonly clock: Clock;
  readonly log: Log;
  readonly monitors: Pick<Monitors, 'hasFailedSince'>;
  readonly sources: readonly FaultSource[];
}

/** A part of the controller that knows its own faults. */
interface FaultSource {
  faults(): Iterable<Fault>;
  /** Why it has stopped telling of this fault, if that has not recovered. */
  whyClosed?(id: string): string | undefined;
}

export class Alarms {
  readonly log: AlarmLog;
  /** As of the last look. */
  private latest: Alarm[] = [];
  private inTenants: TenantFaults = new Map();
  private looked = { at: [] as unknown[], tookMs: 0 };
  private isTicking = false;
  private readonly flaps: Flaps;
  /** Switches that have been away, until all that followed from it is over. */
  private readonly returning = new Set<Dpid>();
  private laggingSince = new Map<string, number>();
  /** When each monitor group in trouble last had a culprit. */
  private excusedAt = new Map<string, number>();

  constructor(private readonly parts: AlarmParts) {
    this.log = new AlarmLog(parts.facts, parts.clock.now(), parts.log, (alarm) => this.whyClosed(alarm));
    this.flaps = new Flaps(parts);
  }

  /** Tenants are looked over in turns first, which leaves the look itself only those that have a fault. */
  async tick(): Promise<void> {
    if (this.isTicking) return;
    this.isTicking = true;
    try {
      await new Survey(this.parts, new Blame(this.parts, new Map(), new Map())).findSoundTenants(this.parts.clock);
    } finally {
      this.isTicking = false;
    }
    this.current();
  }

  /** Looks ahead of the next tick if something has changed, unless the network is so large that a look is costly. */
  catchUp(): Alarm[] {
    const { at, tookMs } = this.looked;
    const changed = this.versions().some((version, index) => version !== at[index]);
    return changed && tookMs <= QUICK_LOOK_MS ? this.current() : this.latest;
  }

  /** By tenant, as of the same look as the alarms. */
  tenantFaults(): TenantFaults {
    this.catchUp();
    return this.inTenants;
  }

  /** Looking also brings the history up to date. */
  current(): Alarm[] {
    const now = this.parts.clock.now();
    const [switches, ports] = [this.suspects(now), new Map<string, Culprit>()];
    const found: Finding[] = [
      ...this.awayFindings(switches),
      ...[...this.flapFaults(ports), ...this.switchFaults()].map((one) => ({ fault: one })),
      ...new Survey(this.parts, new Blame(this.parts, switches, ports)).findings(),
      ...this.parts.sources.flatMap((source) => Array.from(source.faults(), (one) => ({ fault: one }))),
    ];
    const findings = found.map((one) => ({ ...one, fault: byOrigin(this.parts.config, one.fault) }));
    const blamed = new Set(findings.map(({ culprit }) => culprit?.dpid));
    for (const dpid of this.returning)
      if (this.parts.network.switches.get(dpid)?.synced !== false && !blamed.has(dpid)) this.returning.delete(dpid);
    const ripe = this.withRecovering(this.withoutLagging(findings, now), now);
    const doubtful = new Set(ripe.filter(({ culprit }) => culprit && !culprit.alarm).map((one) => one.fault.id));
    this.latest = this.log.update(this.fold(ripe, now), doubtful, now);
    this.inTenants = byTenant(ripe, this.latest, this.inTenants);
    this.looked = { at: this.versions(), tookMs: this.parts.clock.now() - now };
    return this.latest;
  }

  history(): readonly AlarmEvent[] {
    this.current();
    return this.log.events;
  }

  /** Resolves once it is on disk. Without an acknowledgement, it takes theirs back. */
  async acknowledge(ids: readonly string[], acknowledgement: Acknowledgement | undefined): Promise<void> {
    for (const id of ids) this.log.acknowledge(id, acknowledgement);
    this.current();
    await this.parts.facts.saveAll();
  }

  private versions(): unknown[] {
    const { config, network, fabric } = this.parts;
    return [config.revision, network.version, network.observed.version, fabric.topology];
  }

  private whyClosed(alarm: Alarm): string | undefined {
    return (
      this.parts.sources.map((source) => source.whyClosed?.(alarm.id)).find(Boolean) ?? whyClosed(this.parts, alarm)
    );
  }

  /** A monitor group needs several probes to recover. Once its culprit is repaired, only a newly lost one is its own fault. */
  private withRecovering(findings: readonly Finding[], now: number): Finding[] {
    const before = this.excusedAt;
    this.excusedAt = new Map();
    return findings.map((finding) => {
      const { monitor, culprit } = finding;
      if (!monitor) return finding;
      const { origin, connectedAt } = monitor;
      // The probe that puts it in trouble may time out only after the repair.
      const excusedAt = culprit ? now : Math.max(before.get(origin) ?? 0, connectedAt + LAG_MS);
      this.excusedAt.set(origin, excusedAt);
      return culprit || this.parts.monitors.hasFailedSince(origin, excusedAt) ? finding : { ...finding, culprit: {} };
    });
  }

  private withoutLagging(findings: readonly Finding[], now: number): Finding[] {
    const ids = findings.filter(({ lags }) => lags).map((finding) => finding.fault.id);
    this.laggingSince = new Map(ids.map((id) => [id, this.laggingSince.get(id) ?? now]));
    return findings.filter(
      ({ fault: { id }, lags }) => !lags || this.log.open.has(id) || now - (this.laggingSince.get(id) ?? now) >= LAG_MS,
    );
  }

  private fold(findings: readonly Finding[], now: number): Sighted[] {
    const standing = new Map<string, Fault>();
    const folded = new Map<string, Fault[]>();
    for (const { fault: one, culprit } of findings) {
      if (!culprit || this.standsAlone(one, culprit, now)) {
        standing.set(one.id, one);
        continue;
      }
      if (!culprit.alarm) continue;
      this.log.fold(one.id, culprit.alarm, now);
      const siblings = folded.get(culprit.alarm) ?? [];
      folded.set(culprit.alarm, siblings);
      siblings.push(one);
    }
    return Array.from(standing.values(), (one) => {
      const all = folded.get(one.id)?.sort((a, b) => a.severity.localeCompare(b.severity));
      if (!all) return one;
      const severity = all[0]?.severity === 'critical' ? 'critical' : one.severity;
      return { ...one, severity, consequences: { total: all.length, first: all.slice(0, MOST_CONSEQUENCES) } };
    });
  }

  /**
   * An alarm that has shown is taken back only for a cause that is sure: a suspicion may pass, and nothing would then
   * account for it. One that was announced also needs a cause that came first.
   */
  private standsAlone({ id }: Fault, { alarm, dpid }: Culprit, now: number): boolean {
    if (!alarm) return this.log.open.has(id);
    const since = this.log.announcedSince(id);
    return since !== undefined && dpid !== undefined && since < (this.log.open.get(alarm)?.since ?? now) - DYING_MS;
  }

  /**
   * Switches that have no alarm, and may yet explain others'. When a switch loses power, its neighbours report their
   * ports at once, while its own connection only falls silent: so it is suspect until it answers again.
   */
  private suspects(now: number): Map<Dpid, Culprit> {
    const { network } = this.parts;
    const suspects = new Map<Dpid, Culprit>();
    for (const { dpid, connected, synced, since } of network.switches.values()) {
      if (!connected) this.returning.add(dpid);
      else if (synced && now - since > RETURN_MS) this.returning.delete(dpid);
      if (this.returning.has(dpid)) suspects.set(dpid, { dpid });
    }
    for (const { a, b, up, since } of network.links.values()) {
      for (const end of up ? [] : [a, b]) {
        const { dpid } = end;
        if (network.isPortUp(end) && (network.switches.get(dpid)?.countedAt ?? 0) <= since)
          suspects.set(dpid, { dpid });
      }
    }
    return suspects;
  }

  /** An observed bridge goes with its host. */
  private *awayFindings(culprits: Map<Dpid, Culprit>): Iterable<Finding> {
    const { config, network } = this.parts;
    for (const { dpid, connected, awaited, profile } of network.switches.values()) {
      if (connected) continue;
      const away = fault('critical', 'switch', dpid, 'away', `Switch ${this.name(dpid)} is away`);
      if (awaited && !this.log.open.has(away.id)) continue;
      const bridge = profile.observed ? network.observed.bridges.get(dpid) : undefined;
      const cause = bridge?.stale ? byOrigin(config, fault('critical', 'host', bridge.host, 'away', '')) : undefined;
      const culprit = { dpid, alarm: (cause ?? away).id };
      culprits.set(dpid, culprit);
      yield { fault: away, culprit: cause && culprit };
    }
  }

  private *flapFaults(culprits: Map<string, Culprit>): Iterable<Fault> {
    for (const end of this.flaps.flapping()) {
      const flapping = faultAt(this.parts, end, 'flapping', 'is flapping: it keeps going down and up');
      culprits.set(endpointKey(end), { alarm: flapping.id });
      yield flapping;
    }
  }

  private *switchFaults(): Iterable<Fault> {
    for (const one of this.parts.network.switches.values()) {
      const { dpid, connected, refused } = one;
      if (!connected) continue;
      const leak = leakOn(this.parts, one);
      if (leak) yield fault('warning', 'switch', dpid, 'leak', `The ${leak}`);
      const [first] = refused;
      if (!first) continue;
      const others = refused.size > 1 ? ` and ${refused.size - 1} more` : '';
      const message = `Switch ${this.name(dpid)} does not take ${first[0]}${others}: ${first[1]}`;
      yield fault('critical', 'switch', dpid, 'refuses', message);
    }
    for (const { dpid, address, holder } of this.parts.switchboard.rivals.values()) {
      const message = `Two switches have datapath ID ${dpid}: ${holder} is in use, and ${address} is not`;
      yield fault('critical', 'switch', dpid, `rival ${address}`, message);
    }
  }

  private name(dpid: Dpid): string {
    return switchName(this.parts.config, this.parts.network, dpid);
  }
}
