import { HTTPException } from 'hono/http-exception';
import { LRUCache } from 'lru-cache';
import { type Clock, sleep } from '../../runtime/clock.ts';

const MAX_WAITING = 20;

interface Debt {
  /** When the failures so far will have been forgotten. */
  paidAt: number;
  waiting: number;
}

/** After a burst of failures, attempts wait their turn. Nobody is locked out: the right password works in its turn. */
export class Throttle {
  private readonly debts = new LRUCache<string, Debt>({ max: 10_000 });

  constructor(
    private readonly clock: Clock,
    private readonly burst: number,
    private readonly millisecondsEach: number,
  ) {}

  /** Calls `attempt` in the very moment that its turn comes, so that a `charge` in it holds back the next in line. */
  async inTurn<T>(key: string, attempt: () => Promise<T>): Promise<T> {
    const debt = this.debts.get(key);
    while (debt && this.delayOf(debt) > 0) {
      if (debt.waiting >= MAX_WAITING) {
        throw new HTTPException(429, { message: 'Too many failed sign-ins from your address; try again shortly' });
      }
      debt.waiting++;
      await sleep(this.clock, this.delayOf(debt));
      debt.waiting--;
    }
    return attempt();
  }

  /** Counts an attempt as failed until it has succeeded, so that many at once gain nothing. */
  async charge(key: string, attempt: () => Promise<boolean>): Promise<boolean> {
    const debt = this.debts.get(key) ?? { paidAt: 0, waiting: 0 };
    debt.paidAt = Math.max(debt.paidAt, this.clock.now()) + this.millisecondsEach;
    this.debts.set(key, debt);
    const succeeded = await attempt();
    if (succeeded) debt.paidAt -= this.millisecondsEach;
    return succeeded;
  }

  private delayOf(debt: Debt): number {
    // The cap matters only when the system's clock is set back.
    debt.paidAt = Math.min(debt.paidAt, this.clock.now() + this.burst * this.millisecondsEach);
    return debt.paidAt - this.clock.now() - (this.burst - 1) * this.millisecondsEach;
  }
}
