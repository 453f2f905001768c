/** Keeps one switch of a slice connected to its guest, for as long as the switch is there. */
import type { Channel } from '../../openflow/channel.ts';
import { attempt, messageOf } from '../../runtime/log.ts';
import { GuestRecord } from './guest-record.ts';
import { GuestSession, type SessionParts } from './guest-session.ts';
import type { Lease } from './lease.ts';

export interface GuestParts extends Omit<SessionParts, 'connected' | 'closed'> {
  dial(address: string): Promise<Channel>;
  /** A guest has connected, or has gone. */
  changed(guest: Guest, connected: boolean): void;
}

const REDIAL_MS = { first: 250, longest: 4000 } as const;

export class Guest {
  readonly record: GuestRecord;
  session?: GuestSession;
  /** What has been dialled, from the first try until the connection ends. */
  private address?: string;
  private wanted?: string;
  private dialAt = 0;
  private delay: number = REDIAL_MS.first;

  constructor(
    readonly lease: Lease,
    private readonly parts: GuestParts,
  ) {
    this.record = new GuestRecord(parts.clock.now());
  }

  get connected(): boolean {
    return this.session?.version !== undefined;
  }

  /** Dials or hangs up, as the slice and the switch now are. */
  keep(): void {
    const { slice, target } = this.lease;
    const idle = slice.disabled ? 'the slice is disabled' : target.synced ? undefined : 'the switch is away';
    if (idle) {
      this.hangUp(idle);
      return;
    }
    if (this.wanted !== slice.controller) {
      this.hangUp("the guest's address has changed");
      this.wanted = slice.controller;
      this.dialAt = 0;
      this.delay = REDIAL_MS.first;
    }
    if (this.address === undefined && this.parts.clock.now() >= this.dialAt)
      attempt(this.parts.log, 'dial a guest', () => this.dial(slice.controller));
  }

  hangUp(reason: string): void {
    this.wanted = undefined;
    this.session?.close(reason);
    this.record.reason = reason;
  }

  private async dial(address: string): Promise<void> {
    const { lease, record, parts } = this;
    this.address = address;
    const channel = await parts.dial(address).catch((error) => this.retry(messageOf(error)));
    if (!channel) return;
    if (this.wanted !== address) {
      channel.close();
      this.address = undefined;
      return;
    }
    let connectedAt: number | undefined;
    const connected = (): void => {
      connectedAt = parts.clock.now();
      Object.assign(record, { since: connectedAt, reason: undefined });
      parts.changed(this, true);
    };
    const closed = (reason: string): void => {
      const now = parts.clock.now();
      if (connectedAt !== undefined && now - connectedAt > REDIAL_MS.longest) this.delay = REDIAL_MS.first;
      this.session = undefined;
      this.retry(reason);
      if (connectedAt === undefined) return;
      Object.assign(record, { since: now, disconnections: record.disconnections + 1 });
      parts.changed(this, false);
    };
    this.session = new GuestSession(channel, lease, record, { ...parts, connected, closed });
  }

  private retry(reason: string): undefined {
    this.address = undefined;
    this.record.reason = reason;
    this.dialAt = this.parts.clock.now() + this.delay;
    this.delay = Math.min(2 * this.delay, REDIAL_MS.longest);
  }
}
