import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Clock } from '../../runtime/clock.ts';
import { limitText } from '../../runtime/limits.ts';
import { TokenBuckets } from '../../runtime/token-bucket.ts';
import type { Access } from './access.ts';
import { sourceOf } from './passwords.ts';

const BURST_SECONDS = 2;

export function rateLimit(access: Access, clock: Clock, rate: number): MiddlewareHandler {
  const buckets = new TokenBuckets<string>({ rate, burst: BURST_SECONDS * rate });
  const message = `One address may send ${limitText('rate', rate, 'requests a second')}`;
  return (c, next) => {
    if (buckets.take(sourceOf(access.addressOf(c)), clock.now())) return next();
    c.header('Retry-After', '1');
    throw new HTTPException(429, { message });
  };
}
