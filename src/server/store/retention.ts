/** What an SQLite store drops of its history. */
import type { Database } from 'better-sqlite3';
import { REQUEST, type Retention } from '../../controller/store/store.ts';

const JOBS_AT_ONCE = 1000;

/**
 * Drops some of the oldest jobs with their history, and tells whether more may be due. The last job and the last
 * page stay, since new IDs follow from theirs.
 */
export function pruneSome(database: Database, { before, keepAfter }: Retention): boolean {
  const prune = database.transaction(() => {
    const candidates = database
      .prepare<
        [number],
        { id: number; endedAt: number | null; awaited: number | null; revision: number | null; page: number | null }
      >(
        `SELECT id, job ->> '$.finishedAt' AS endedAt, job ->> '$.confirmation.state' IN ('awaited', 'undoing') AS awaited,
           job ->> '$.revision' AS revision, (SELECT max(id) FROM history WHERE history.job = jobs.id) AS page
         FROM jobs WHERE id < (SELECT max(id) FROM jobs) AND status IN ('FINISHED', 'ERROR') ORDER BY id LIMIT ?`,
      )
      .all(JOBS_AT_ONCE);
    const settled =
      database
        .prepare<[], number>('SELECT min(folded, indexed, (SELECT max(id) - 1 FROM history)) FROM state')
        .pluck()
        .get() ?? 0;
    const due = candidates.filter(
      ({ endedAt, awaited, revision, page }) =>
        (endedAt ?? before) < before && !awaited && (revision ?? 0) <= keepAfter && (page ?? 0) <= settled,
    );
    for (const { id } of due) {
      database.prepare('DELETE FROM history WHERE job = ?').run(id);
      database.prepare('DELETE FROM facts WHERE kind = ? AND key = ?').run(REQUEST, String(id));
      database.prepare('DELETE FROM jobs WHERE id = ?').run(id);
    }
    database
      .prepare('UPDATE state SET oldest = max(oldest, ?)')
      .run(Math.max(0, ...due.map(({ revision }) => revision ?? 0)));
    return due.length > JOBS_AT_ONCE / 2;
  });
  return prune.immediate();
}
