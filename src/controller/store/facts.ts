import type { Memory } from '../../fabric/network.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { type Fact, type Store, StoreFailure, type StoreWrite } from './store.ts';

const DELAY_MS = 100;
const RETRY_MS = 2000;

/** What the controller remembers beside config. It reaches the store shortly, or with the next write of a job. */
export class Facts implements Memory {
  private pending = new Map<string, Fact>();
  private cancelTimer?: Cancel;

  constructor(
    private loaded: readonly Fact[],
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** As they were at the start. */
  recall<T>(kind: string): Map<string, T> {
    return new Map(this.loaded.filter((fact) => fact.kind === kind).map(({ key, value }) => [key, value as T]));
  }

  /** Everyone has recalled what they need. */
  started(): void {
    this.loaded = [];
  }

  remember(kind: string, key: string, value: unknown): void {
    this.pending.set(`${kind}\n${key}`, { kind, key, value });
    this.saveAfter(DELAY_MS);
  }

  /** One atomic write, with all that is waiting to be remembered. */
  async save(write: Omit<StoreWrite, 'facts'> = {}): Promise<void> {
    const facts = this.pending;
    this.pending = new Map();
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    try {
      await this.store.write({ ...write, facts: [...facts.values()] });
    } catch (error) {
      this.pending = new Map([...facts, ...this.pending]);
      this.saveAfter(RETRY_MS);
      throw new StoreFailure(`Weft cannot write to its store: ${messageOf(error)}`, { cause: error });
    }
  }

  private saveAfter(milliseconds: number): void {
    this.cancelTimer ??= this.clock.after(milliseconds, () => {
      this.save().catch((error) => this.log.error({ error: messageOf(error) }, 'cannot write to the store'));
    });
  }
}
