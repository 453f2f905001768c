import { setTimeout as sleep } from 'node:timers/promises';

/** Tries `check` until it neither throws nor returns `false`, and gives its result. */
export async function eventually<T>(check: () => T | Promise<T>, milliseconds = 20_000): Promise<T> {
  const deadline = Date.now() + milliseconds;
  for (;;) {
    try {
      const result = await check();
      if (result === false) throw new Error(`Still false after ${milliseconds} ms: ${check}`);
      return result;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(50);
  }
}
