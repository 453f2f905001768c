/** Bounds each request's body, and all bodies together. */
import type { Context, Next } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { OverLimit } from '../../runtime/limits.ts';
import { LARGE_BODY, SMALL_BODY, type Terms } from './terms.ts';

/** The limit on connections bounds the bodies that are smaller than this. */
const UNCOUNTED_BYTES = 64 * 1024;

export class Bodies {
  /** Bytes. Those who have yet to sign in have room of their own, so that they cannot crowd out those who have. */
  private readonly room = { open: 2 * LARGE_BODY, signedIn: 4 * LARGE_BODY };

  async within(c: Context, terms: Terms, next: Next): Promise<void> {
    const pool = terms.needs === 'nothing' ? 'open' : 'signedIn';
    const most = terms.maxBody ?? (pool === 'open' ? SMALL_BODY : LARGE_BODY);
    let held = 0;
    const growTo = (bytes: number): void => {
      if (bytes > most)
        throw new HTTPException(413, { message: `The body is larger than ${most.toLocaleString('en')} bytes` });
      if (bytes <= UNCOUNTED_BYTES) return;
      if (bytes - held > this.room[pool]) throw new OverLimit('Too many large requests are under way; try again', true);
      this.room[pool] -= bytes - held;
      held = bytes;
    };
    try {
      const length = c.req.header('content-length');
      if (length !== undefined && c.req.header('transfer-encoding') === undefined) growTo(Number(length) || 0);
      else if (c.req.method !== 'GET' && c.req.method !== 'HEAD') await readCounting(c, growTo);
      await next();
    } finally {
      this.room[pool] += held;
    }
  }
}

/** For a body that does not state its length. Others are left unread: making a stream of each is slow. */
async function readCounting(c: Context, growTo: (bytes: number) => void): Promise<void> {
  const reader = c.req.raw.body?.getReader();
  if (!reader) return;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let bytes = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    bytes += chunk.value.length;
    growTo(bytes);
    chunks.push(chunk.value);
  }
  const { url, method, headers, signal } = c.req.raw;
  c.req.raw = new Request(url, { method, headers, signal, body: await new Blob(chunks).arrayBuffer() });
}
