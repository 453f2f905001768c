/** JSON-RPC 2.0: requests, batches, notifications and errors. */

import { JobError } from '../../config/errors.ts';
import { OverLimit } from '../../runtime/limits.ts';
import { randomHex } from '../access/secrets.ts';

export const CODE = { parse: -32700, request: -32600, method: -32601, params: -32602, internal: -32603 } as const;

const MAX_BATCH = 1000;

export class RpcError extends Error {
  override readonly name = 'RpcError';

  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Server {
  call(method: string, params: unknown): Promise<unknown>;
  /** Hears of what is no fault of the request's. */
  failed(error: unknown, method: string): void;
}

/** The text of the answer, unless the body has only notifications. */
export async function respond(body: string, server: Server): Promise<string | undefined> {
  const parsed = parseExactly(body);
  // The parser's own message is not passed on: it quotes the body, which may hold a password.
  if (parsed === undefined) return refusal(null, CODE.parse, 'Parse error: the body is not JSON');
  if (!Array.isArray(parsed)) return answer(parsed, server);
  if (parsed.length === 0 || parsed.length > MAX_BATCH)
    return refusal(null, CODE.request, `Invalid request: a batch has 1 to ${MAX_BATCH} requests`);
  const answers: string[] = [];
  for (const request of parsed) {
    const text = await answer(request, server);
    if (text !== undefined) answers.push(text);
  }
  return answers.length > 0 ? `[${answers.join()}]` : undefined;
}

async function answer(request: unknown, server: Server): Promise<string | undefined> {
  const { jsonrpc, id, method, params }: Record<string, unknown> = typeof request === 'object' ? { ...request } : {};
  if (jsonrpc !== '2.0' || typeof method !== 'string')
    return refusal(id, CODE.request, 'Invalid request: expected an object with "jsonrpc": "2.0" and a "method"');
  const text = await server.call(method, params ?? undefined).then(
    (result) => envelope(id, `"result":${JSON.stringify(result)}`),
    (error) => {
      const place = method.slice(0, 100);
      if (error instanceof RpcError) return refusal(id, error.code, `${place}: ${error.message}`);
      if (error instanceof JobError) return refusal(id, CODE.params, `${place}: ${error.message}`);
      if (error instanceof OverLimit) return refusal(id, CODE.internal, `${place}: ${error.message}`);
      server.failed(error, method);
      return refusal(id, CODE.internal, "Internal error; the server's log has the cause");
    },
  );
  return id === undefined ? undefined : text;
}

function refusal(id: unknown, code: number, message: string): string {
  return envelope(id, `"error":${JSON.stringify({ code, message })}`);
}

function envelope(id: unknown, outcome: string): string {
  const rounded = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? Number(value) : value);
  return `{"jsonrpc":"2.0","id":${typeof id === 'bigint' ? id : JSON.stringify(id ?? null, rounded)},${outcome}}`;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const LONG_INTEGER = /^-?\d{16,40}$/;

/** Integers that a JavaScript number would round become `bigint`. Text that is no JSON, or too deep, gives nothing. */
function parseExactly(text: string): unknown {
  const mark = randomHex(16);
  try {
    JSON.parse(text);
    const marked = text.replace(STRING_OR_NUMBER, (token) => (LONG_INTEGER.test(token) ? `"${mark}${token}"` : token));
    return JSON.parse(marked, (_, value) =>
      typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
    );
  } catch {
    return undefined;
  }
}
