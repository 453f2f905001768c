/**
 * Long work takes turns with input and output. All of it shares one turn for each round of the event loop, so an echo
 * waits no longer behind a thousand switches' dumps than behind one.
 */
import type { Clock } from './clock.ts';

/** A turn also ends after so many steps, so that work is interrupted where time stands still, as in tests. */
const TURN = { milliseconds: 15, steps: 2000 } as const;
/** So few small steps never wait, so that a small job does not queue behind a large one. */
const FREE_STEPS = 16;

class Turns {
  private current?: { readonly since: number; steps: number };
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly clock: Clock) {}

  step(): Promise<void> | undefined {
    const turn = this.current ?? this.begin();
    if (++turn.steps < TURN.steps && Math.abs(this.clock.now() - turn.since) < TURN.milliseconds) return undefined;
    return new Promise((resume) => this.waiting.push(resume));
  }

  private begin(): NonNullable<Turns['current']> {
    this.current = { since: this.clock.now(), steps: 0 };
    void this.clock.breathe().then(() => {
      const resume = this.waiting.shift();
      this.current = resume && this.begin();
      resume?.();
    });
    return this.current;
  }
}

const turnsBy = new WeakMap<Clock, Turns>();

/** Tells long work, which asks after each step, when it should let echoes, requests and other work through. */
export function pacer(clock: Clock, freeSteps = FREE_STEPS): () => Promise<void> | undefined {
  const turns = turnsBy.get(clock) ?? new Turns(clock);
  turnsBy.set(clock, turns);
  let taken = 0;
  return () => (++taken > freeSteps ? turns.step() : undefined);
}

/** Visits many items without holding up echoes and requests. */
export async function forEachInTurns<T>(
  clock: Clock,
  items: Iterable<T>,
  visit: (item: T, index: number) => void,
): Promise<void> {
  const pause = pacer(clock);
  let index = 0;
  for (const item of items) {
    visit(item, index++);
    const wait = pause();
    if (wait) await wait;
  }
}
