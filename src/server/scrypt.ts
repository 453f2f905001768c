import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import type { PasswordHasher } from '../api/access/account-store.ts';

interface Cost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

/** 32 MB a hash. A hash records its own cost, so this can rise without breaking a password. */
const COST: Cost = { N: 2 ** 15, r: 8, p: 1 };
const KEY_BYTES = 32;
const NOBODY = format(Buffer.alloc(16), Buffer.alloc(KEY_BYTES));

export const scryptHasher: PasswordHasher = {
  async hash(password) {
    const salt = randomBytes(16);
    return format(salt, await derive(password, salt, COST));
  },

  async verify(password, hash) {
    const [, N, r, p, salt = '', key = ''] = (hash ?? NOBODY).split('$');
    const derived = await derive(password, Buffer.from(salt, 'base64'), { N: Number(N), r: Number(r), p: Number(p) });
    return timingSafeEqual(derived, Buffer.from(key, 'base64')) && hash !== undefined;
  },
};

function format(salt: Buffer, key: Buffer): string {
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64'), key.toString('base64')].join('$');
}

/** Keyboards differ in how they compose accents, hence NFC (RFC 8265, section 4.2). */
function derive(password: string, salt: Buffer, cost: Cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFC'), salt, KEY_BYTES, { ...cost, maxmem: 256 * cost.N * cost.r }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
