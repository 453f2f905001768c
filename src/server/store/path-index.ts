import type { Database, Statement } from 'better-sqlite3';
import { pathsOver } from '../../config/changes.ts';
import type { Change } from '../../config/tree.ts';

/**
 * Which pages of history concern which paths. Like the table of config entries, it follows the pages later, so that a
 * commit never waits for it. It covers those up to `state.indexed`.
 */
export class PathIndex {
  private readonly nextPage: Statement<[], { id: number; revision: number; changes: string }>;
  private readonly insert: Statement<[path: string, revision: number, page: number]>;
  private readonly advance: Statement<[page: number]>;

  constructor(private readonly database: Database) {
    this.nextPage = database.prepare(
      'SELECT id, revision, changes FROM history WHERE id > (SELECT indexed FROM state) ORDER BY id LIMIT 1',
    );
    this.insert = database.prepare('INSERT INTO touches VALUES (?, ?, ?)');
    this.advance = database.prepare('UPDATE state SET indexed = ?');
  }

  /** Indexes about `budget` changes, and tells whether more may be left. */
  extend(budget: number): boolean {
    const indexSome = this.database.transaction(() => {
      let done = 0;
      for (let page = this.nextPage.get(); page && done < budget; page = this.nextPage.get()) {
        const changes: Change[] = JSON.parse(page.changes);
        for (const path of new Set(changes.flatMap(pathsOver))) this.insert.run(path, page.revision, page.id);
        this.advance.run(page.id);
        done += 1 + changes.length;
      }
      return done >= budget;
    });
    return this.nextPage.get() !== undefined && indexSome.immediate();
  }

  pages(path: string, after: number, upTo: number): number[] {
    return this.database
      .prepare<[string, number, number], number>(
        'SELECT page FROM touches WHERE path = ? AND revision > ? AND revision <= ? ORDER BY revision, page',
      )
      .pluck()
      .all(path, after, upTo);
  }

  revisions(path: string, upTo: number, limit: number): number[] {
    return this.database
      .prepare<[string, number, number], number>(
        'SELECT DISTINCT revision FROM touches WHERE path = ? AND revision <= ? ORDER BY revision DESC LIMIT ?',
      )
      .pluck()
      .all(path, upTo, limit);
  }
}
