/** All slices on all switches. It follows the compiler, so a job's effect on guests' rules lands with the job. */
import { type Config, readObject } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Channel } from '../../openflow/channel.ts';
import type { MessageOf } from '../../openflow/messages.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Listeners } from '../../runtime/listeners.ts';
import { attempt, type Log } from '../../runtime/log.ts';
import { type Fault, fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';
import { Guest, type GuestParts } from './guest.ts';
import { Lease } from './lease.ts';
import { PacketIns } from './packet-ins.ts';

export interface SlicesParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly clock: Clock;
  readonly log: Log;
  readonly readOnly: boolean;
  dial(address: string): Promise<Channel>;
}

/** However often a guest asks, a switch's flows are read no more often than this. */
const LEAST_CACHE_MS = 100;

/** A guest has this long to come, or to come back, before there is an alarm. */
const GRACE_MS = 10_000;

export class Slices {
  /** Rises when a guest comes or goes, and when flowspace changes. */
  version = 0;
  /** Hear of each guest that connects or goes. */
  readonly listeners: Listeners<(guest: Guest, connected: boolean) => void>;
  /** By switch, then by the slice's origin. */
  private readonly guests = new Map<Dpid, Map<string, Guest>>();
  /** Those whose flowspace a job has taken, and that its undo may give back. */
  private readonly leaving = new Set<Guest>();
  private readonly packetIns = new PacketIns();
  private readonly guestParts: GuestParts;

  constructor(private readonly parts: SlicesParts) {
    const { config, clock, log, dial, fabric } = parts;
    this.listeners = new Listeners(log, 'a guest');
    this.guestParts = {
      clock,
      log,
      dial,
      settings() {
        const { stats_desc = false, flow_stats_cache = 0 } = readObject(config, '', 'settings', 'network') ?? {};
        return { describesSlice: stats_desc, maxAge: Math.max(LEAST_CACHE_MS, 1000 * flow_stats_cache) };
      },
      sentOut: (lease, packet) => this.packetIns.sentOut(lease.slice.name, packet),
      changed: (guest, connected) => {
        this.version++;
        this.listeners.tell(guest, connected);
      },
    };
    // Else a job that follows within a tick could give back what the last one took, even to another guest.
    fabric.onSettled = () => this.settle();
    fabric.onCompiled = () => this.follow();
    this.follow();
  }

  /** One for each switch of each slice, or of this slice. */
  guestsOf(slice?: string): Guest[] {
    return this.everyGuest().filter(
      (guest) => !this.leaving.has(guest) && (slice ?? guest.lease.slice.name) === guest.lease.slice.name,
    );
  }

  guestsOn(dpid: Dpid): Guest[] {
    return [...(this.guests.get(dpid)?.values() ?? [])].filter((guest) => !this.leaving.has(guest));
  }

  packetIn(dpid: Dpid, message: MessageOf<'packet_in'>): void {
    if (this.guests.has(dpid)) this.packetIns.deliver(this.guestsOn(dpid), message);
  }

  tick(): void {
    const { readOnly, log } = this.parts;
    if (readOnly) return;
    this.settle();
    for (const guest of this.guestsOf()) {
      if (this.isSettled(guest) || !guest.lease.target.synced) guest.keep();
      attempt(log, "time out a guest's flows", () => guest.lease.expire());
    }
  }

  *faults(): Iterable<Fault> {
    const { fabric, clock, readOnly } = this.parts;
    for (const [severity, problems] of [
      ['critical', fabric.slices.problems],
      ['warning', fabric.slices.cautions],
    ] as const) {
      for (const { path, reason } of new Map(problems.map((problem) => [problem.path, problem])).values())
        yield fault(
          severity,
          'slice',
          path.split(/[:,]/)[1] ?? '',
          `${path} ${severity}`,
          `${path} is not in force everywhere: ${reason}`,
        );
    }
    const away = this.guestsOf().filter(
      ({ connected, lease, record }) =>
        !connected && !lease.slice.disabled && lease.target.synced && clock.now() - record.since > GRACE_MS,
    );
    for (const { lease, record } of readOnly
      ? []
      : new Map(away.map((guest) => [guest.lease.slice.name, guest])).values()) {
      const { name, controller } = lease.slice;
      yield fault(
        'warning',
        'slice',
        name,
        'away',
        `The guest of slice ${name} is away from ${controller}: ${record.reason ?? 'no answer'}`,
      );
    }
  }

  stop(): void {
    for (const guest of this.everyGuest()) guest.hangUp('Weft is stopping');
  }

  private everyGuest(): Guest[] {
    return [...this.guests.values()].flatMap((guests) => [...guests.values()]);
  }

  private follow(): void {
    const { fabric, network, clock } = this.parts;
    const { slices, territories } = fabric.slices;
    if (territories.size + this.guests.size === 0) return;
    for (const guest of this.everyGuest()) this.leaving.add(guest);
    for (const [dpid, territory] of territories) {
      const target = network.switches.get(dpid);
      const guests = this.guests.get(dpid) ?? new Map<string, Guest>();
      for (const slice of [...new Set(territory.areas.map((area) => area.slice))].flatMap(
        (name) => slices.get(name) ?? [],
      )) {
        if (!target) continue;
        const old = guests.get(slice.origin);
        if (old && old.lease.target !== target) this.dismiss(old);
        const guest =
          guests.get(slice.origin) ?? new Guest(new Lease(slice, territory, target, fabric, clock), this.guestParts);
        this.guests.set(dpid, guests.set(slice.origin, guest));
        this.leaving.delete(guest);
        guest.lease.update(slice, territory);
        guest.session?.reportPorts();
      }
    }
    for (const { lease } of this.leaving) lease.vacate();
    this.version++;
  }

  private settle(): void {
    for (const guest of this.everyGuest().filter((one) => this.isSettled(one))) {
      if (this.leaving.has(guest)) this.dismiss(guest);
      else guest.lease.settle();
    }
  }

  /** No job that may yet be undone has to do with it. */
  private isSettled({ lease }: Guest): boolean {
    return !this.parts.fabric.isChanging(`switch:${lease.target.dpid}`);
  }

  private dismiss(guest: Guest): void {
    const { target, slice } = guest.lease;
    guest.lease.vacate();
    guest.hangUp('the slice has left the switch');
    const guests = this.guests.get(target.dpid);
    guests?.delete(slice.origin);
    if (guests?.size === 0) this.guests.delete(target.dpid);
    this.leaving.delete(guest);
  }
}
