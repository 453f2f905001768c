/** Gives numbers from 0 up to 1. */
export type Random = () => number;

/** A 32-bit linear congruential generator, of which only the good high bits matter to a fraction. */
export function seededRandom(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}
