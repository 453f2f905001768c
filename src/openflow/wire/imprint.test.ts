import { expect, test } from 'vitest';
import { imprintOf } from './imprint.ts';

test('any one bit changes both halves, and the bytes around do not count', () => {
  const bytes = new Uint8Array(72);
  const view = new DataView(bytes.buffer);
  const plain = imprintOf(view, 4, 64);
  const changed = Array.from({ length: bytes.length * 8 }, (_, bit) => {
    bytes.fill(0)[bit >> 3] = 1 << (bit & 7);
    const { hash, check } = imprintOf(view, 4, 64);
    return Number(hash !== plain.hash) + Number(check !== plain.check);
  });
  expect(changed.join('')).toBe('0'.repeat(32) + '2'.repeat(512) + '0'.repeat(32));
  expect(imprintOf(view, 4, 60)).not.toEqual(plain);
});
