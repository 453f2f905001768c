/** What the controller does by the clock. A chore that fails is logged, and holds up no other. */
import type { Fabric } from '../../fabric/fabric.ts';
import { type Cancel, type Clock, today } from '../../runtime/clock.ts';
import { attempt, type Log } from '../../runtime/log.ts';
import type { Reconciler } from '../drift/reconciler.ts';
import type { Network } from '../network/network.ts';
import { ROUND_MS } from '../observe/discovery.ts';
import type { Observer } from '../observe/observer.ts';
import { POLL_MS, type Statistics } from '../observe/statistics.ts';
import type { RateHistory } from '../rates/rate-history.ts';
import type { Timeline } from '../rates/timeline.ts';
import type { Switch } from '../switches/switch.ts';
import type { FrameSender } from '../tenants/frame-sender.ts';
import type { Learning } from '../tenants/learning.ts';
import { AuditPace } from './audits.ts';

const TICK_MS = 250;
const LOOK_MS = 1000;

type Ticking =
  | 'hosts'
  | 'analyst'
  | 'ovn'
  | 'inventory'
  | 'sampling'
  | 'captures'
  | 'slices'
  | 'callbacks'
  | 'webhooks'
  | 'guards'
  | 'monitors'
  | 'retention'
  | 'alarms';

interface ChoreParts extends Readonly<Record<Ticking, { tick(): unknown }>> {
  readonly network: Network;
  readonly fabric: Fabric;
  readonly learning: Learning;
  readonly observer: Observer;
  readonly reconciler: Reconciler;
  readonly statistics: Statistics;
  readonly frames: FrameSender;
  readonly rates: RateHistory;
  readonly timeline: Timeline;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
}

type Chore = readonly [everyMs: number, what: string, run: (tick: number) => unknown];

/** In the order in which they run within a tick. */
function choresOf(parts: ChoreParts): Chore[] {
  const { network, fabric, learning, observer, reconciler, statistics, clock, log, readOnly } = parts;
  const audits = new AuditPace(TICK_MS);
  const switches = (): Switch[] => [...network.switches.values()];
  const ticksPerPoll = (): number => (statistics.slowdown * POLL_MS) / TICK_MS;
  /** For what needs doing only when there are new counters. */
  const withPolls =
    (run: () => void) =>
    (tick: number): unknown =>
      tick % ticksPerPoll() === 0 && run();

  /** Each tick polls a share of the switches, so that a large network's replies do not all come at once. */
  function poll(tick: number): void {
    const shares = ticksPerPoll();
    for (const [index, one] of switches().entries())
      if (one.synced && index % shares === tick % shares)
        attempt(log, 'read counters', () => statistics.poll(one), { switch: one.dpid });
  }

  function audit(): void {
    const synced = switches().filter((one) => one.synced);
    for (const one of audits.due(synced, clock.now()))
      attempt(log, 'audit', () => observer.refreshPorts(one).then(() => reconciler.audit(one)), { switch: one.dpid });
  }

  function ageStations(): void {
    learning.countersLagMs = statistics.pace();
    learning.age();
  }

  return [
    [TICK_MS, 'read counters', poll],
    [TICK_MS, 'audit', audit],
    [TICK_MS, 'look after hosts', () => parts.hosts.tick()],
    [TICK_MS, 'look after OVN', () => parts.ovn.tick()],
    [TICK_MS, "read hosts' bridges", () => parts.inventory.tick()],
    [TICK_MS, 'index observed bridges', () => parts.analyst.tick()],
    [TICK_MS, 'sum up samples', () => parts.sampling.tick()],
    [TICK_MS, 'look after captures', () => parts.captures.tick()],
    [TICK_MS, 'review ports and switches', () => observer.review()],
    [TICK_MS, 'look after slices', () => parts.slices.tick()],
    [TICK_MS, 'make callbacks', () => parts.callbacks.tick()],
    [TICK_MS, 'look after webhooks', () => parts.webhooks.tick()],
    [TICK_MS, 'check guards', () => parts.guards.tick()],
    [TICK_MS, 'probe monitor groups', () => readOnly || parts.monitors.tick()],
    [POLL_MS, 'forget stations without a tenant', () => learning.forget(fabric.settle())],
    [POLL_MS, 'age stations', withPolls(ageStations)],
    [POLL_MS, 'drop old history', () => readOnly || parts.retention.tick()],
    [POLL_MS, 'give up ARP requests', () => parts.frames.giveUpOld()],
    [POLL_MS, 'follow the date', () => fabric.setDate(today(clock))],
    [POLL_MS, "record tenants' rates", withPolls(() => parts.rates.readTenants())],
    [LOOK_MS, 'record the timeline', () => parts.timeline.look()],
    [LOOK_MS, 'look for alarms', () => parts.alarms.tick()],
  ];
}

export function startChores(parts: ChoreParts): Cancel {
  const { clock, log, observer } = parts;
  const chores = choresOf(parts);
  let ticks = 0;
  const stopTicks = clock.every(TICK_MS, () => {
    const tick = ticks++;
    for (const [everyMs, what, run] of chores)
      if ((tick * TICK_MS) % everyMs === 0) attempt(log, what, () => run(tick));
  });
  const stopRounds = clock.every(ROUND_MS, () => attempt(log, 'probe for links', () => observer.discovery?.round()));
  return () => {
    stopTicks();
    stopRounds();
  };
}
