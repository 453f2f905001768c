/** What has passed between one switch of a slice and its guest, over all connections. */

const KEPT_REFUSALS = 20;

export interface GuestRefusal {
  readonly at: number;
  readonly message: string;
  readonly error: string;
  readonly reason: string;
}

export class GuestRecord {
  /** By type of message: to the guest, from it, and either way those that were refused or not delivered. */
  readonly sent = new Map<string, number>();
  readonly received = new Map<string, number>();
  readonly dropped = new Map<string, number>();
  /** The last ones, oldest first. */
  readonly refusals: GuestRefusal[] = [];
  /** How often a connection has ended. */
  disconnections = 0;
  /** Why it is not connected. */
  reason?: string;

  /** Milliseconds from a message's arrival until Weft had dealt with it: in all, and for the last one. */
  readonly delay = { total: 0, messages: 0, last: 0, lastAt: 0 };
  /** Messages in the second that began at `start`, and in the one before. */
  private window = { start: 0, count: 0, previous: 0 };

  /** `since` is when it connected or went away. */
  constructor(public since: number) {}

  count(what: 'sent' | 'received' | 'dropped', type: string): void {
    this[what].set(type, (this[what].get(type) ?? 0) + 1);
  }

  served(now: number, milliseconds: number): void {
    const { delay } = this;
    delay.total += milliseconds;
    delay.messages++;
    delay.last = milliseconds;
    delay.lastAt = now;
    this.windowAt(now).count++;
  }

  /** The guest's messages in the last second. */
  rate(now: number): number {
    const { start, count, previous } = this.windowAt(now);
    return count + previous * (1 - (now - start) / 1000);
  }

  refused(refusal: GuestRefusal): void {
    this.count('dropped', refusal.message);
    if (this.refusals.push(refusal) > KEPT_REFUSALS) this.refusals.shift();
  }

  private windowAt(now: number): GuestRecord['window'] {
    const [start, old] = [now - (now % 1000), this.window];
    if (start !== old.start) this.window = { start, count: 0, previous: start - old.start === 1000 ? old.count : 0 };
    return this.window;
  }
}
