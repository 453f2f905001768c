/**
 * 62 bits that stand for some bytes, by HalfSipHash-1-3. Its key is random, so that nobody can write a flow that
 * passes for another.
 */
export interface Imprint {
  /** To look it up by. */
  readonly hash: number;
  /** To tell it from others with that hash. */
  readonly check: number;
}

const [KEY0 = 0, KEY1 = 0] = crypto.getRandomValues(new Int32Array(2));
const FINAL_ROUNDS = 3;

const rotated = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** `length` is a multiple of 4. The halves are small integers, which take no memory of their own. */
export function imprintOf(view: DataView, start: number, length: number): Imprint {
  let v0 = KEY0;
  let v1 = KEY1 ^ 0xee;
  let v2 = KEY0 ^ 0x6c796765;
  let v3 = KEY1 ^ 0x74656462;
  let hash = 0;
  const words = length >> 2;
  // A round for each word and one for the length, and then the final ones for each half.
  for (let round = 0; round <= words + 2 * FINAL_ROUNDS; round++) {
    const word = round < words ? view.getInt32(start + 4 * round, true) : round === words ? length << 24 : 0;
    v3 ^= word;
    v0 = (v0 + v1) | 0;
    v1 = rotated(v1, 5) ^ v0;
    v2 = (v2 + v3) | 0;
    v3 = rotated(v3, 8) ^ v2;
    v0 = (rotated(v0, 16) + v3) | 0;
    v3 = rotated(v3, 7) ^ v0;
    v2 = (v2 + v1) | 0;
    v1 = rotated(v1, 13) ^ v2;
    v2 = rotated(v2, 16);
    v0 ^= word;
    if (round === words) v2 ^= 0xee;
    if (round === words + FINAL_ROUNDS) {
      hash = v1 ^ v3;
      v1 ^= 0xdd;
    }
  }
  return { hash: hash >> 1, check: (v1 ^ v3) >> 1 };
}
