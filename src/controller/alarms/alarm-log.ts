/** The life of alarms: an alarm shows and goes with its fault at once, but is announced and ended only once that lasts. */
import type { Memory } from '../../fabric/network.ts';
import { Listeners } from '../../runtime/listeners.ts';
import type { Log } from '../../runtime/log.ts';
import type { Fault } from '../network/fault.ts';

const KEPT = 1000;
const ANNOUNCE_MS = 2000;

/** How long a fault must stay away for its alarm to end. After a start, its source may need time to find it again. */
const END_MS = { usually: 1500, restless: 60_000, restored: 30_000 } as const;

/** An alarm that has ended this often in this time is restless. */
const RESTLESS = { ends: 2, withinMs: 300_000 } as const;

export interface Acknowledgement {
  readonly by: string;
  readonly at: number;
  readonly note?: string;
}

export interface Sighted extends Fault {
  /** The faults that follow from it; the gravest first. */
  readonly consequences?: { readonly total: number; readonly first: Fault[] };
}

export interface Alarm extends Sighted {
  readonly since: number;
  readonly acknowledged?: Acknowledgement;
}

export interface AlarmEvent {
  readonly number: number;
  readonly at: number;
  readonly type: 'occurred' | 'recovered';
  readonly alarm: Alarm;
  /** It ended before it was announced. */
  readonly brief?: boolean;
  /** It has not recovered, but turned out to follow from the alarm with this ID. */
  readonly foldedInto?: string;
  /** It has not recovered, but was closed for this reason, such as `the switch was forgotten`. */
  readonly closedBecause?: string;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    alarm: Alarm & { unannounced?: boolean };
    'alarm event': AlarmEvent;
  }
}

/** The latest alarms raised and recovered, and those that are open. It outlasts a restart. */
export class AlarmLog {
  /** Oldest first. */
  readonly events: AlarmEvent[];
  /** Also those whose fault is gone, and not yet for long enough. */
  readonly open = new Map<string, Alarm>();
  readonly listeners: Listeners<(event: AlarmEvent) => void>;
  private readonly unannounced = new Set<string>();
  private readonly restored = new Set<string>();
  private readonly absences = new Map<string, { readonly from: number; readonly until: number }>();

  constructor(
    private readonly memory: Memory,
    private readonly startedAt: number,
    log: Log,
    private readonly whyClosed: (alarm: Alarm) => string | undefined,
  ) {
    this.listeners = new Listeners(log, 'an alarm');
    this.events = [...memory.recall('alarm event').values()].sort((a, b) => a.number - b.number);
    for (const [id, { unannounced, ...alarm }] of memory.recall('alarm')) {
      this.open.set(id, alarm);
      this.restored.add(id);
      if (unannounced) this.unannounced.add(id);
    }
  }

  /** Takes all that is wrong now, and gives it as alarms. What may yet prove to follow from another is not announced. */
  update(current: readonly Sighted[], doubtful: ReadonlySet<string>, now: number): Alarm[] {
    const ids = new Set(current.map(({ id }) => id));
    for (const alarm of [...this.open.values()]) if (!ids.has(alarm.id)) this.miss(alarm, now);
    return current.map((sighted) => this.see(sighted, doubtful.has(sighted.id), now));
  }

  announcedSince(id: string): number | undefined {
    return this.unannounced.has(id) ? undefined : this.open.get(id)?.since;
  }

  /** Closes an alarm that follows from another. One that was not announced lives on only among its consequences. */
  fold(id: string, foldedInto: string, at: number): void {
    const alarm = this.open.get(id);
    if (!alarm) return;
    if (!this.unannounced.has(id)) this.record({ type: 'recovered', alarm, at, foldedInto });
    this.close(id);
  }

  /** The event that raised it gets the acknowledgement too, and keeps it when the alarm turns graver. */
  acknowledge(id: string, acknowledged: Acknowledgement | undefined): void {
    const alarm = this.open.get(id);
    if (!alarm) return;
    this.keep({ ...alarm, acknowledged });
    const index = this.events.findLastIndex((event) => event.alarm.id === id);
    const raised = this.events[index];
    if (raised?.type !== 'occurred') return;
    this.events[index] = { ...raised, alarm: { ...raised.alarm, acknowledged } };
    this.memory.remember('alarm event', String(raised.number), this.events[index]);
  }

  /** An alarm never gets milder. One that gets graver is news again, and needs a new acknowledgement. */
  private see(sighted: Sighted, doubtful: boolean, now: number): Alarm {
    const { id } = sighted;
    const old = this.open.get(id);
    const graver = old?.severity === 'warning' && sighted.severity === 'critical';
    const alarm: Alarm = {
      ...sighted,
      severity: old?.severity === 'critical' ? 'critical' : sighted.severity,
      since: old?.since ?? now,
      acknowledged: graver ? undefined : old?.acknowledged,
    };
    this.absences.delete(id);
    this.restored.delete(id);
    this.open.set(id, alarm);
    if (!old) this.unannounced.add(id);
    const due = !doubtful && now - alarm.since >= ANNOUNCE_MS && this.unannounced.delete(id);
    if (!old || graver || due) this.keep(alarm);
    if (due || (graver && !this.unannounced.has(id)))
      this.record({ type: 'occurred', alarm, at: due ? alarm.since : now });
    return alarm;
  }

  private miss(alarm: Alarm, now: number): void {
    const { id } = alarm;
    const absence = this.absences.get(id) ?? { from: now, until: this.endOf(id, now) };
    this.absences.set(id, absence);
    if (now < absence.until) return;
    const brief = this.unannounced.has(id) || undefined;
    if (brief) this.record({ type: 'occurred', alarm, at: alarm.since, brief });
    this.record({ type: 'recovered', alarm, at: absence.from, brief, closedBecause: this.whyClosed(alarm) });
    this.close(id);
  }

  private endOf(id: string, now: number): number {
    const ends = this.events.filter(
      ({ type, alarm, at }) => now - at < RESTLESS.withinMs && type === 'recovered' && alarm.id === id,
    );
    const end = now + (ends.length >= RESTLESS.ends ? END_MS.restless : END_MS.usually);
    return this.restored.has(id) ? Math.max(end, this.startedAt + END_MS.restored) : end;
  }

  private keep(alarm: Alarm): void {
    this.open.set(alarm.id, alarm);
    this.memory.remember('alarm', alarm.id, { ...alarm, unannounced: this.unannounced.has(alarm.id) || undefined });
  }

  private close(id: string): void {
    for (const each of [this.open, this.unannounced, this.restored, this.absences]) each.delete(id);
    this.memory.remember('alarm', id, undefined);
  }

  private record(news: Omit<AlarmEvent, 'number'>): void {
    const event = { number: (this.events.at(-1)?.number ?? 0) + 1, ...news };
    this.memory.remember('alarm event', String(event.number), event);
    if (this.events.push(event) > KEPT)
      this.memory.remember('alarm event', String(this.events.shift()?.number), undefined);
    this.listeners.tell(event);
  }
}
