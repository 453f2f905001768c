import type { Endpoint, FactKinds, Memory } from '../../fabric/network.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { type Fact, type Store, StoreFailure, type StoreWrite } from './store.ts';

const DELAY_MS = 100;
const RETRY_MS = 2000;

declare module '../../fabric/network.ts' {
  interface FactKinds {
    /** By job, for as long as the job is kept. Only those of waiting jobs are loaded. */
    request: unknown;
    admin: true;
    shared: readonly (readonly Endpoint[])[];
    trouble: true;
    flowspace: number;
    'slice-password': string;
    'placed rules': number;
    'flapping port': Endpoint;
    'webhook url': string;
    'webhook progress': number;
  }
}

/** What the controller remembers beside config. It reaches the store shortly, or with the next write of a job. */
export class Facts implements Memory {
  /** The newest value of each fact that is not known to be stored. No other value is ever written again. */
  private readonly unsaved = new Map<string, Fact>();
  /** Those of them that no write has taken. */
  private pending = new Map<string, Fact>();
  private cancelTimer?: Cancel;

  constructor(
    private loaded: readonly Fact[],
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** As they were at the start. */
  recall<K extends keyof FactKinds>(kind: K): Map<string, FactKinds[K]> {
    const facts = this.loaded.filter((fact) => fact.kind === kind);
    return new Map(facts.map(({ key, value }) => [key, value as FactKinds[K]]));
  }

  /** Everyone has recalled what they need. */
  started(): void {
    this.loaded = [];
  }

  remember<K extends keyof FactKinds>(kind: K, key: string, value: FactKinds[K] | undefined): void {
    const [id, fact] = [`${kind}\n${key}`, { kind, key, value }];
    this.unsaved.set(id, fact);
    this.pending.set(id, fact);
    this.saveAfter(DELAY_MS);
  }

  /** One atomic write, with all the facts that no other write has taken. Its own `facts` stand or fall with it. */
  async save(write: StoreWrite = {}): Promise<void> {
    const facts = this.pending;
    this.pending = new Map();
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    try {
      await this.store.write({ ...write, facts: [...facts.values(), ...(write.facts ?? [])] });
      for (const [id, fact] of facts) if (this.unsaved.get(id) === fact) this.unsaved.delete(id);
    } catch (error) {
      const newest = [...facts].filter(([id, fact]) => this.unsaved.get(id) === fact);
      this.pending = new Map([...newest, ...this.pending]);
      this.saveAfter(RETRY_MS);
      throw new StoreFailure(`Weft cannot write to its store: ${messageOf(error)}`, { cause: error });
    }
  }

  /** A save after which all that was remembered is on disk, even what another write took and may yet fail to store. */
  saveAll(write?: Omit<StoreWrite, 'facts'>): Promise<void> {
    this.pending = new Map(this.unsaved);
    return this.save(write);
  }

  private saveAfter(milliseconds: number): void {
    this.cancelTimer ??= this.clock.after(milliseconds, () => {
      this.save().catch((error) => this.log.error({ error: messageOf(error) }, 'cannot write to the store'));
    });
  }
}
