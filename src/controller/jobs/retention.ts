/** Drops history that is older than `settings:network,history_days`. */
import { isUnconfirmed } from '../../config/job.ts';
import { type Config, listObjects, readObject } from '../../config/tree.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Store } from '../store/store.ts';
import type { JobQueue } from './queue.ts';

const HOUR_MS = 3_600_000;

export class Retention {
  private last = { at: 0, days: 0 };

  constructor(private readonly parts: { config: Config; store: Store; clock: Clock; jobs: JobQueue }) {}

  /** Once an hour, and when the setting changes. What a checkpoint or an unconfirmed job needs stays. */
  async tick(): Promise<void> {
    const { config, store, clock, jobs } = this.parts;
    const { history_days: days } = readObject(config, '', 'settings', 'network') ?? {};
    const now = clock.now();
    if (!days || (days === this.last.days && now - this.last.at < HOUR_MS)) return;
    this.last = { at: now, days };
    const checkpoints = [...listObjects(config, '', 'checkpoint').values()].flatMap(({ revision }) => revision ?? []);
    const unconfirmed = jobs.recent().flatMap((job) => (isUnconfirmed(job) ? (job.revision ?? 1) - 1 : []));
    const keepAfter = Math.min(
      config.revision,
      ...checkpoints.filter((revision) => revision >= jobs.past.oldest),
      ...unconfirmed,
    );
    jobs.past.oldest = await store.prune({ before: now - days * 24 * HOUR_MS, keepAfter });
  }
}
