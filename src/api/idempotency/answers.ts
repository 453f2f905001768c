/** Gives a repeated write its first answer. Answers can hold secrets, so they are kept in memory only. */
import type { OpenAPIHono } from '@hono/zod-openapi';
import { utf8ToBytes } from '@noble/hashes/utils';
import type { MiddlewareHandler } from 'hono';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Clock } from '../../runtime/clock.ts';
import { note } from '../access/audit.ts';
import type { ApiEnv } from '../access/env.ts';
import type { Terms } from '../access/terms.ts';
import {
  digestInTurns,
  KEY_HEADER,
  KEY_HOURS,
  KEY_LIFE_MS,
  KeyInUse,
  keyOf,
  LONGEST_KEY,
  REPLAY_HEADER,
} from './keys.ts';

type TermsOf = (method: string, path: string) => Terms;

const ROOM = { max: 10_000, maxSize: 32 * 2 ** 20, maxEntrySize: 4 * 2 ** 20 } as const;

interface Answer {
  readonly digest: string;
  readonly at: number;
  readonly status: number;
  readonly headers: [string, string][];
  readonly body: ArrayBuffer;
}

/** A key belongs to a user, so it counts only behind the guard's sign-in. */
function takesKey({ writes, needs }: Terms): boolean {
  return writes && needs !== 'nothing';
}

/** These ask the client to try again. */
function isPassing(status: number): boolean {
  return status >= 500 || status === 429;
}

export function idempotency(termsOf: TermsOf, clock: Clock): MiddlewareHandler<ApiEnv> {
  const answers = new LRUCache<string, Answer>({ ...ROOM, sizeCalculation: ({ body }) => body.byteLength + 1 });
  const underWay = new Map<string, { digest: string; ended: Promise<unknown> }>();
  return async (c, next) => {
    const { method, path, url } = c.req;
    const key = c.req.header(KEY_HEADER) !== undefined && takesKey(termsOf(method, path)) && keyOf(c);
    if (!key) return next();
    const id = `${c.var.user.name}\n${key}`;
    const target = utf8ToBytes(`${method} ${path}${new URL(url).search}\n`);
    const digest = await digestInTurns(clock, target, new Uint8Array(await c.req.arrayBuffer()));
    for (let first = underWay.get(id); first; first = underWay.get(id)) {
      if (first.digest !== digest) throw new KeyInUse(key);
      await first.ended;
    }
    const known = answers.get(id);
    if (known && clock.now() - known.at < KEY_LIFE_MS) {
      if (known.digest !== digest) throw new KeyInUse(key);
      note(c, { detail: 'a repeat, given the first answer' });
      const headers: [string, string][] = [...known.headers, [REPLAY_HEADER, 'true']];
      return new Response(known.body.byteLength > 0 ? known.body.slice(0) : null, { status: known.status, headers });
    }
    const answer = async (): Promise<void> => {
      await next();
      const { status, headers } = c.res;
      if (isPassing(status) || headers.has(REPLAY_HEADER) || c.error instanceof KeyInUse) return;
      const body = await c.res.clone().arrayBuffer();
      answers.set(id, { digest, at: clock.now(), status, headers: [...headers], body });
    };
    const answered = answer().finally(() => underWay.delete(id));
    underWay.set(id, { digest, ended: Promise.allSettled([answered]) });
    await answered;
  };
}

const headers = z.object({
  [KEY_HEADER]: z
    .string()
    .max(LONGEST_KEY)
    .optional()
    .describe(
      `For ${KEY_HOURS} hours, the same request with this key gets the first answer and does nothing. Another request with it gets 422.`,
    ),
});

/** Adds the header to the OpenAPI description of each route of /api/v1 that heeds it. */
export function describeKeys({ definitions }: OpenAPIHono['openAPIRegistry'], termsOf: TermsOf): void {
  for (const definition of definitions) {
    if (definition.type !== 'route') continue;
    const { route } = definition;
    if (takesKey(termsOf(route.method.toUpperCase(), `/api/v1${route.path}`)))
      route.request = { ...route.request, headers };
  }
}
