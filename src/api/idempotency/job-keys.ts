/** One job for one key, also across a restart or a take-over: the key is part of the job's record. */
import { utf8ToBytes } from '@noble/hashes/utils';
import type { Context } from 'hono';
import { LRUCache } from 'lru-cache';
import type { Job } from '../../config/job.ts';
import { withSecretsHidden } from '../../config/job-secrets.ts';
import type { Controller } from '../../controller/controller.ts';
import { digestInTurns, KEY_LIFE_MS, KeyInUse, keyOf, REPLAY_HEADER } from './keys.ts';

const MOST_KEYS = 100_000;
/** Of one user's jobs, after a start. */
const RECALLED = { most: 20_000, atOnce: 200 } as const;

export class JobKeys {
  /** Jobs' IDs, by user and key. A promise gives none if no job was made. */
  private readonly ids = new LRUCache<string, Promise<string | undefined>>({ max: MOST_KEYS });
  private readonly recalled = new Map<string, Promise<void>>();

  constructor(private readonly controller: Pick<Controller, 'jobs' | 'store' | 'clock'>) {}

  /** The job that the request's key has already made, as it is by now; or else the one that `start` makes. */
  async once(c: Context, user: string, asked: object, start: (mark: Job['idempotency']) => Promise<Job>): Promise<Job> {
    const { jobs, clock } = this.controller;
    const key = keyOf(c);
    if (key === undefined) return start(undefined);
    // Anyone may read the digest, and could test guesses of a secret against it.
    const digest = await digestInTurns(clock, utf8ToBytes(JSON.stringify(withSecretsHidden(asked))));
    await this.recall(user);
    const id = `${user}\n${key}`;
    const earlier = this.ids.get(id);
    const made = (async (): Promise<Job> => {
      const first = await earlier?.then((found) => (found === undefined ? undefined : jobs.find(found)));
      if (!first || this.hasExpired(first)) return start({ key, digest });
      if (first.idempotency?.digest !== digest) throw new KeyInUse(key);
      c.header(REPLAY_HEADER, 'true');
      return first;
    })();
    this.ids.set(
      id,
      made.then(
        (job) => job.id,
        () => earlier,
      ),
    );
    return made;
  }

  private hasExpired({ submittedAt }: Job): boolean {
    return this.controller.clock.now() - submittedAt >= KEY_LIFE_MS;
  }

  private recall(user: string): Promise<void> {
    const reading =
      this.recalled.get(user) ??
      this.readKeys(user).catch((error) => {
        this.recalled.delete(user);
        throw error;
      });
    this.recalled.set(user, reading);
    return reading;
  }

  private async readKeys(user: string): Promise<void> {
    const { store, clock } = this.controller;
    for (let read = 0, before: number | undefined; read < RECALLED.most; read += RECALLED.atOnce) {
      const page = await store.jobs({ user, before, limit: RECALLED.atOnce });
      for (const { id, idempotency } of page) {
        const name = idempotency && `${user}\n${idempotency.key}`;
        if (name && !this.ids.has(name)) this.ids.set(name, Promise.resolve(id));
      }
      const last = page.at(-1);
      if (!last || this.hasExpired(last)) return;
      before = Number(last.id);
      await clock.breathe();
    }
  }
}
