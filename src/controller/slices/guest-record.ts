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

  /** `since` is when it connected or went away. */
  constructor(public since: number) {}

  count(what: 'sent' | 'received' | 'dropped', type: string): void {
    this[what].set(type, (this[what].get(type) ?? 0) + 1);
  }

  refused(refusal: GuestRefusal): void {
    this.count('dropped', refusal.message);
    if (this.refusals.push(refusal) > KEPT_REFUSALS) this.refusals.shift();
  }
}
