import type { Channel, ChannelListener } from '../openflow/channel.ts';
import type { Scheduler } from './scheduler.ts';

/** One end of a connection. As with TCP, what was sent before a close still reaches the other end. */
export class MemoryChannel implements Channel {
  private peer: MemoryChannel = this;
  private listener: ChannelListener | undefined;
  private inbox: Uint8Array[] = [];
  private state: 'open' | 'closing' | 'closed' = 'open';
  private paused = false;
  private scheduled = false;

  private constructor(
    readonly address: string,
    private readonly scheduler: Scheduler,
  ) {}

  /** The end for the controller, whose peer is at `address`, and the end for the switch. */
  static pair(address: string, scheduler: Scheduler): [MemoryChannel, MemoryChannel] {
    const [near, far] = [new MemoryChannel(address, scheduler), new MemoryChannel('controller', scheduler)];
    near.peer = far;
    far.peer = near;
    return [near, far];
  }

  get isOpen(): boolean {
    return this.state === 'open';
  }

  listen(listener: ChannelListener): void {
    this.listener = listener;
    this.wake();
  }

  send(bytes: Uint8Array): void {
    if (this.state !== 'open') return;
    this.peer.inbox.push(bytes);
    this.peer.wake();
  }

  close(): void {
    this.inbox = [];
    for (const end of [this, this.peer]) {
      if (end.state === 'open') end.state = 'closing';
      end.wake();
    }
  }

  /** While paused, this end's listener hears nothing, not even of a close. */
  pause(paused: boolean): void {
    this.paused = paused;
    this.wake();
  }

  private wake(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.scheduler.soon(() => this.deliver());
  }

  private deliver(): void {
    this.scheduled = false;
    if (!this.listener || this.paused || this.state === 'closed') return;
    const { inbox } = this;
    this.inbox = [];
    const fresh = this.inbox;
    for (const bytes of inbox) {
      // A close by this end replaces the inbox, and wants no more of it.
      if (this.inbox === fresh) this.listener.received(bytes);
    }
    if (this.state !== 'closing' || this.inbox.length > 0) return;
    this.state = 'closed';
    this.listener.closed();
  }
}
