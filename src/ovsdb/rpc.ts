/** JSON-RPC 1.0 (RFC 7047, 4), as ovsdb-server and the daemons' control sockets speak it. */
import type { Channel } from '../openflow/channel.ts';
import { formatExactly, JsonFramer } from './json-stream.ts';
import { isRecord } from './values.ts';

/** The peer answered with an error. */
export class RpcError extends Error {
  override readonly name = 'RpcError';

  constructor(readonly error: unknown) {
    super(isRecord(error) ? [error.error, error.details].filter(Boolean).join(': ') : String(error).trim());
  }
}

/** The connection closed before the answer came. The peer may or may not have done what was asked. */
export class RpcClosed extends Error {
  override readonly name = 'RpcClosed';
}

interface Call {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const encoder = new TextEncoder();

/** It has no timers: to give up on a peer, `close` it. */
export class Rpc {
  /** Resolves with the reason. */
  readonly closed: Promise<string>;
  /** Rises with everything that arrives. */
  heard = 0;
  private readonly calls = new Map<unknown, Call>();
  private readonly framer = new JsonFramer();
  private lastId = 0;
  private reason?: string;
  private onClosed?: (reason: string) => void;

  /** If `notified` throws, the connection closes. */
  constructor(
    private readonly channel: Channel,
    private readonly notified: (method: string, params: readonly unknown[]) => void = () => {},
  ) {
    this.closed = new Promise((resolve) => {
      this.onClosed = resolve;
    });
    channel.listen({ received: (bytes) => this.receive(bytes), closed: () => this.close('it closed the connection') });
  }

  get open(): boolean {
    return this.reason === undefined;
  }

  /** `take` sees the result before any later message is handled, which the promise cannot ensure. */
  call(method: string, params: readonly unknown[], take?: (result: unknown) => void): Promise<unknown> {
    if (!this.open) return Promise.reject(new RpcClosed(this.reason));
    return new Promise((settle, reject) => {
      const id = ++this.lastId;
      const resolve = (result: unknown): void => {
        take?.(result);
        settle(result);
      };
      this.calls.set(id, { resolve, reject });
      this.send({ method, params, id });
    });
  }

  close(reason = 'Weft closed the connection'): void {
    if (!this.open) return;
    this.reason = reason;
    this.channel.close();
    for (const { reject } of this.calls.values()) reject(new RpcClosed(reason));
    this.calls.clear();
    this.onClosed?.(reason);
  }

  private send(message: object): void {
    this.channel.send(encoder.encode(formatExactly(message)));
  }

  private receive(bytes: Uint8Array): void {
    this.heard++;
    try {
      for (const message of this.framer.push(bytes)) if (this.open && isRecord(message)) this.handle(message);
    } catch (error) {
      this.close(error instanceof Error ? error.message : String(error));
    }
  }

  private handle({ id, method, params, result, error }: Readonly<Record<string, unknown>>): void {
    if (typeof method !== 'string') {
      const call = this.calls.get(id);
      if (error == null) call?.resolve(result);
      else call?.reject(new RpcError(error));
      this.calls.delete(id);
    } else if (id == null) this.notified(method, Array.isArray(params) ? params : []);
    else if (method === 'echo') this.send({ id, result: params, error: null });
    else this.send({ id, result: null, error: 'unknown method' });
  }
}
