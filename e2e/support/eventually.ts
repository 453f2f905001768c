import { setTimeout as sleep } from 'node:timers/promises';

/** Tries `check` until it gives a result, and returns that. An exception, `false`, `null` and `undefined` are none. */
export function eventually<T>(check: () => T | Promise<T>, milliseconds?: number): Promise<NonNullable<T>> {
  return eventuallyPasses(async () => {
    const result = await check();
    if (result !== false && result !== null && result !== undefined) return result;
    const hint = result === undefined ? '\nA check that only asserts belongs in eventuallyPasses.' : '';
    throw new Error(`Still ${result}: ${check}${hint}`);
  }, milliseconds);
}

/** Tries `assertions` until they throw nothing. */
export async function eventuallyPasses<T>(assertions: () => T | Promise<T>, milliseconds = 20_000): Promise<T> {
  const deadline = Date.now() + milliseconds;
  for (;;) {
    try {
      return await assertions();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(50);
  }
}
