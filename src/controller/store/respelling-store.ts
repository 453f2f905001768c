import { isRule, type Named, pathOf } from '../../config/changes.ts';
import type { Change, Entry, Value } from '../../config/tree.ts';
import { respelledKey, respelledText } from '../../openflow/respelling.ts';
import type { Commit, Span, Store, StoredState, StoreWrite } from './store.ts';

/**
 * Gives a store's rules in today's spelling, so that each has the key under which its switch's dump is read. The store
 * itself is not rewritten: an entry keeps the name under which it was first stored.
 */
export class RespellingStore implements Store {
  /** The stored entries whose name is outdated, by today's path. Several may have come to mean one rule. */
  private readonly outdated = new Map<string, Named[]>();

  constructor(private readonly store: Store) {}

  async load(): Promise<StoredState> {
    const state = await this.store.load();
    const entries = Array.from(state.entries, (entry) => (isRule(entry) ? this.respell(entry) : entry));
    return { ...state, entries };
  }

  write(write: StoreWrite): Promise<void> {
    if (this.outdated.size === 0) return this.store.write(write);
    const commits = write.commits?.map((commit) => ({
      ...commit,
      changes: commit.changes.flatMap((change) =>
        (this.outdated.get(pathOf(change)) ?? [change]).map(({ name }) => ({ ...change, name })),
      ),
    }));
    return this.store.write({ ...write, commits });
  }

  async changes(job: string, offset: number, limit: number): Promise<Change[]> {
    return (await this.store.changes(job, offset, limit)).map(respelledChange);
  }

  async *commits(span: Span): AsyncIterable<Commit> {
    for await (const commit of this.store.commits({ ...span, path: span.path && this.storedPath(span.path) }))
      yield { ...commit, changes: commit.changes.map(respelledChange) };
  }

  revisionsOf(path: string, upTo: number, limit: number): Promise<number[]> {
    return this.store.revisionsOf(this.storedPath(path), upTo, limit);
  }

  readonly job: Store['job'] = (id) => this.store.job(id);
  readonly request: Store['request'] = (job) => this.store.request(job);
  readonly jobOfRevision: Store['jobOfRevision'] = (revision) => this.store.jobOfRevision(revision);
  readonly jobs: Store['jobs'] = (query) => this.store.jobs(query);
  readonly prune: Store['prune'] = (retention) => this.store.prune(retention);

  private respell(entry: Entry): Entry {
    const { parent, name, value } = entry;
    const current = { ...entry, name: respelledKey(name), value: respelledValue(name, value) };
    if (current.name === name) return current;
    const path = pathOf(current);
    this.outdated.set(path, [...(this.outdated.get(path) ?? []), { parent, name }]);
    return current;
  }

  private storedPath(path: string): string {
    const [stored] = this.outdated.get(path) ?? [];
    return stored ? pathOf(stored) : path;
  }
}

function respelledValue(key: string, value: Value): Value {
  return typeof value === 'string' ? respelledText(key, value) : value;
}

function respelledChange(change: Change): Change {
  if (!isRule(change)) return change;
  const { name, before, after } = change;
  return {
    ...change,
    name: respelledKey(name),
    ...(before && { before: respelledValue(name, before) }),
    ...(after && { after: respelledValue(name, after) }),
  };
}
