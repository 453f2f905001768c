import type { Database, Statement } from 'better-sqlite3';
import type { Change, Entry } from '../../config/tree.ts';
import type { Commit } from '../../controller/store/store.ts';
import { fromKey, toKey } from './key-text.ts';
import { CHANGES_PER_PAGE, changesIn, commitOf, type Page } from './pages.ts';

/**
 * A commit only appends pages of history, which is quick at any size. The table of config entries follows later, a
 * few pages at a time: the config is always that table plus the pages after `state.folded`.
 */
export class History {
  private readonly insertPage: Statement<Page>;
  private readonly pagesBetween: Statement<[job: number, after: number, before: number], Page>;
  private readonly pageById: Statement<[id: number], Page>;
  private readonly nextUnfolded: Statement<[after: number], Page & { id: number }>;
  private readonly putEntry: Statement<[string, string, string, number, number]>;
  private readonly removeEntry: Statement<[string, string]>;

  constructor(private readonly database: Database) {
    this.insertPage = database.prepare(
      'INSERT INTO history (job, first, revision, at, changes) VALUES (:job, :first, :revision, :at, :changes)',
    );
    this.pagesBetween = database.prepare(
      'SELECT * FROM history WHERE job = ? AND first > ? AND first < ? ORDER BY first',
    );
    this.pageById = database.prepare('SELECT * FROM history WHERE id = ?');
    this.nextUnfolded = database.prepare('SELECT * FROM history WHERE id > ? ORDER BY id LIMIT 1');
    this.putEntry = database.prepare(
      `INSERT INTO entries (parent, name, value, revision, at) VALUES (?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET value = excluded.value, revision = excluded.revision, at = excluded.at`,
    );
    this.removeEntry = database.prepare('DELETE FROM entries WHERE parent = ? AND name = ?');
  }

  append(page: Page): void {
    this.insertPage.run(page);
  }

  changes(job: number, offset: number, limit: number): Change[] {
    return changesIn(this.pagesBetween.all(job, offset - CHANGES_PER_PAGE, offset + limit), offset, limit);
  }

  /** The IDs of the pages of some revisions, oldest first. */
  pages(after: number, upTo: number): number[] {
    return this.database
      .prepare<[number, number], number>(
        'SELECT id FROM history WHERE revision > ? AND revision <= ? ORDER BY revision, id',
      )
      .pluck()
      .all(after, upTo);
  }

  page(id: number): Commit {
    const page = this.pageById.get(id);
    if (!page) throw new Error(`The store has lost page ${id} of its history`);
    return commitOf(page);
  }

  /** A job that changes nothing has the revision of the job before it. */
  maker(revision: number): number | undefined {
    return this.database
      .prepare<[number], number>("SELECT job FROM history WHERE revision = ? AND changes != '[]' ORDER BY id LIMIT 1")
      .pluck()
      .get(revision);
  }

  /** Folds about `budget` changes into the entries, and tells whether more may be left. */
  fold(budget: number): boolean {
    const foldSome = this.database.transaction(() => {
      let { folded, revision } = this.state();
      let done = 0;
      while (done < budget) {
        const page = this.nextUnfolded.get(folded);
        if (!page) break;
        done += 1 + this.foldPage(page);
        ({ id: folded, revision } = page);
      }
      if (done > 0) this.database.prepare('UPDATE state SET folded = ?, revision = ?').run(folded, revision);
      return done >= budget;
    });
    return foldSome.immediate();
  }

  config(): { revision: number; entries: Entry[] } {
    this.fold(Number.POSITIVE_INFINITY);
    const rows = this.database
      .prepare<[], [string, string, string, number, number]>(
        'SELECT parent, name, value, revision, at FROM entries ORDER BY id',
      )
      .raw();
    const entries: Entry[] = [];
    for (const [parent, name, value, revision, at] of rows.iterate()) {
      // The entries of one job share one stamp, to save memory.
      const previous = entries.at(-1);
      const stamp =
        previous?.stamp.revision === revision && previous.stamp.at === at ? previous.stamp : { revision, at };
      entries.push({ parent: fromKey(parent), name: fromKey(name), value: JSON.parse(value), stamp });
    }
    return { revision: this.state().revision, entries };
  }

  /** For a copy of another store, whose pages are all in these entries already. */
  replaceConfig(entries: Iterable<Entry>, revision: number): void {
    const replace = this.database.transaction(() => {
      this.database.exec('DELETE FROM entries');
      for (const { parent, name, value, stamp } of entries)
        this.putEntry.run(toKey(parent), toKey(name), JSON.stringify(value), stamp.revision, stamp.at);
      this.database
        .prepare('UPDATE state SET revision = ?, folded = (SELECT coalesce(max(id), 0) FROM history)')
        .run(revision);
    });
    replace.immediate();
  }

  private state(): { folded: number; revision: number } {
    const state = this.database
      .prepare<[], { folded: number; revision: number }>('SELECT folded, revision FROM state')
      .get();
    if (!state) throw new Error('The store has lost its state row');
    return state;
  }

  private foldPage({ changes, revision, at }: Page): number {
    const page: Change[] = JSON.parse(changes);
    for (const { parent, name, after, foreign } of page) {
      if (foreign) continue;
      if (after === undefined) this.removeEntry.run(toKey(parent), toKey(name));
      else this.putEntry.run(toKey(parent), toKey(name), JSON.stringify(after), revision, at);
    }
    return page.length;
  }
}
