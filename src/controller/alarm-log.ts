import type { Memory } from '../fabric/network.ts';
import type { Alarm } from './alarms.ts';

const KEPT = 1000;

export interface AlarmEvent {
  readonly number: number;
  readonly at: number;
  readonly type: 'occurred' | 'recovered';
  readonly alarm: Alarm;
}

/** The latest alarms raised and recovered, and those that are open. It outlasts a restart. */
export class AlarmLog {
  /** Oldest first. */
  readonly events: AlarmEvent[];
  readonly open: Map<string, Alarm>;

  constructor(private readonly memory: Memory) {
    this.events = [...memory.recall<AlarmEvent>('alarm event').values()].sort((a, b) => a.number - b.number);
    this.open = memory.recall('alarm');
  }

  /** Records the difference between these and the open alarms. */
  update(current: readonly Alarm[], at: number): void {
    const ids = new Set(current.map(({ id }) => id));
    for (const alarm of [...this.open.values()]) if (!ids.has(alarm.id)) this.record('recovered', alarm, at);
    for (const alarm of current) if (!this.open.has(alarm.id)) this.record('occurred', alarm, at);
  }

  private record(type: AlarmEvent['type'], alarm: Alarm, at: number): void {
    const event = { number: (this.events.at(-1)?.number ?? 0) + 1, at, type, alarm };
    if (type === 'occurred') this.open.set(alarm.id, alarm);
    else this.open.delete(alarm.id);
    this.memory.remember('alarm', alarm.id, this.open.get(alarm.id));
    this.memory.remember('alarm event', String(event.number), event);
    if (this.events.push(event) > KEPT)
      this.memory.remember('alarm event', String(this.events.shift()?.number), undefined);
  }
}
