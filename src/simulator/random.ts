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

export function uuidOf(random: Random): ReturnType<typeof crypto.randomUUID> {
  const digits = (count: number): string =>
    Array.from({ length: count }, () => Math.floor(random() * 16).toString(16)).join('');
  return `${digits(8)}-${digits(4)}-4${digits(3)}-8${digits(3)}-${digits(12)}`;
}
