/** The `Idempotency-Key` header, after draft-ietf-httpapi-idempotency-key-header. */
import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Clock } from '../../runtime/clock.ts';

export const KEY_HEADER = 'Idempotency-Key';
export const REPLAY_HEADER = 'Idempotent-Replayed';
export const KEY_HOURS = 24;
export const KEY_LIFE_MS = KEY_HOURS * 3_600_000;
export const LONGEST_KEY = 255;

const BYTES_AT_ONCE = 2 ** 20;

/** The draft puts a key in quotes, and most clients do not. */
export function keyOf(c: Context): string | undefined {
  const key = c.req.header(KEY_HEADER)?.replace(/^"(.*)"$/, '$1');
  if (key === undefined || (/^[ -~]+$/.test(key) && key.length <= LONGEST_KEY)) return key;
  const message = `${KEY_HEADER}: expected 1 to ${LONGEST_KEY} printable ASCII characters, such as a UUID`;
  throw new HTTPException(400, { message });
}

export class KeyInUse extends HTTPException {
  constructor(key: string) {
    super(422, { message: `${KEY_HEADER}: '${key}' was used for another request; give each request a key of its own` });
  }
}

export async function digestInTurns(clock: Clock, ...parts: Uint8Array[]): Promise<string> {
  const hash = sha256.create();
  for (const part of parts) {
    for (let at = 0; at < part.length; at += BYTES_AT_ONCE) {
      if (at > 0) await clock.breathe();
      hash.update(part.subarray(at, at + BYTES_AT_ONCE));
    }
  }
  return bytesToHex(hash.digest());
}
