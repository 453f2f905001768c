/** The answering side of JSON-RPC 1.0, for a database and for a control socket. */
import type { Channel } from '../../openflow/channel.ts';
import { formatExactly, JsonFramer } from '../../ovsdb/json-stream.ts';
import { RpcError } from '../../ovsdb/rpc.ts';
import { isRecord } from '../../ovsdb/values.ts';

const MOST_BYTES = 16 * 2 ** 20;
const encoder = new TextEncoder();

export interface RpcService {
  /** An `RpcError` that it throws goes to the caller. */
  answer(method: string, params: readonly unknown[]): unknown;
  closed?(): void;
}

export function sendJson(channel: Channel, message: object): void {
  channel.send(encoder.encode(formatExactly(message)));
}

export function serveRpc(channel: Channel, service: RpcService): void {
  const framer = new JsonFramer(MOST_BYTES);
  const split = (bytes: Uint8Array): unknown[] => {
    try {
      return [...framer.push(bytes)];
    } catch {
      channel.close();
      return [];
    }
  };
  const serve = ({ id, method, params }: Readonly<Record<string, unknown>>): void => {
    if (typeof method !== 'string' || id == null) return;
    try {
      sendJson(channel, { id, result: service.answer(method, Array.isArray(params) ? params : []), error: null });
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      sendJson(channel, { id, result: null, error: error.error });
    }
  };
  channel.listen({
    received(bytes) {
      for (const message of split(bytes)) if (isRecord(message)) serve(message);
    },
    closed: () => service.closed?.(),
  });
}
