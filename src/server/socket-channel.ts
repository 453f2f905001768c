import type { Socket } from 'node:net';
import type { Channel, ChannelListener } from '../openflow/channel.ts';
import { type Log, logFailure, messageOf } from '../runtime/log.ts';

/** Room for a job of several hundred thousand flows. A peer that leaves more unread loses its connection. */
const MAX_BACKLOG = 128 * 1024 * 1024;
/** What a queued write costs beside its bytes, so that a flood of tiny ones is bounded too. */
const WRITE_OVERHEAD = 512;
const BATCH_BYTES = 64 * 1024;
const LINGER_MS = 1000;

/** Messages that are sent in one go leave in one write. */
export class SocketChannel implements Channel {
  private batch: Uint8Array[] = [];
  private batchBytes = 0;
  private backlog = 0;
  private closing = false;

  constructor(
    private readonly socket: Socket,
    readonly address: string,
    private readonly log: Log,
    readonly dialAgain?: () => Promise<Channel>,
  ) {
    socket.setNoDelay(true);
    // An error is followed by 'close', which is all that the listener needs to know.
    socket.on('error', () => {});
  }

  /** What is sent waits until the peer has spoken, but no longer than this. */
  afterPeer(milliseconds: number): this {
    this.socket.cork();
    setTimeout(() => this.socket.uncork(), milliseconds).unref();
    return this;
  }

  listen(listener: ChannelListener): void {
    if (this.socket.closed) queueMicrotask(() => listener.closed());
    else this.socket.once('close', () => listener.closed());
    this.socket.once('data', () => this.socket.uncork());
    this.socket.on('data', (bytes) => {
      try {
        if (!this.closing) listener.received(bytes);
      } catch (error) {
        logFailure(this.log, 'read what a peer sent', error, { address: this.address });
        this.drop(messageOf(error));
      }
    });
  }

  send(bytes: Uint8Array): void {
    if (this.closing || !this.socket.writable) return;
    if (this.batch.push(bytes) === 1) process.nextTick(() => this.flush());
    this.batchBytes += bytes.length;
    if (this.batchBytes >= BATCH_BYTES) this.flush();
  }

  /** What was sent last, often the reason for closing, gets a moment to leave. */
  close(): void {
    if (this.closing) return;
    this.flush();
    this.closing = true;
    this.socket.destroySoon();
    setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
  }

  private flush(): void {
    const { batch, batchBytes } = this;
    this.batch = [];
    this.batchBytes = 0;
    if (batch.length === 0 || !this.socket.writable) return;
    const cost = batchBytes + WRITE_OVERHEAD;
    this.backlog += cost;
    if (this.backlog > MAX_BACKLOG) {
      this.drop('it does not read what is sent to it');
      return;
    }
    this.socket.write(Buffer.concat(batch, batchBytes), () => {
      this.backlog -= cost;
    });
  }

  private drop(reason: string): void {
    this.log.warn({ address: this.address, reason }, 'Dropped a connection');
    this.closing = true;
    this.socket.destroy();
  }
}
