import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { Job } from '../../config/job.ts';
import type { Change } from '../../config/tree.ts';
import { silentLog } from '../../controller/log.ts';
import { MemoryStore } from '../../controller/memory-store.ts';
import type { Commit, Store } from '../../controller/store.ts';
import { lockFolder, openDatabase, storeFile } from './database.ts';
import { SqliteStore } from './sqlite-store.ts';

function job(id: number, more: Partial<Job> = {}): Job {
  const rest = { source: 'v1', summary: 'add', submittedAt: id, warnings: [], switches: [] };
  return { id: String(id), status: 'FINISHED', user: 'ann', ...rest, ...more };
}

function commit(revision: number, changes: readonly Change[]): Commit {
  return { job: String(revision), stamp: { revision, at: revision * 1000 }, changes };
}

function flows(count: number): Change[] {
  return Array.from({ length: count }, (_, index) => ({ parent: 'flows', name: `n${index}`, after: `flow ${index}` }));
}

async function stateOf(store: Store): Promise<object> {
  const state = await store.load();
  return { ...state, entries: [...state.entries] };
}

function newFolder(): string {
  const parent = mkdtempSync(join(tmpdir(), 'weft-store-'));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  return join(parent, 'data');
}

function sqlite(folder?: string): SqliteStore {
  const store = new SqliteStore(openDatabase(folder), silentLog);
  onTestFinished(() => store.close());
  return store;
}

describe.each([
  ['MemoryStore', (): Store => new MemoryStore()],
  ['SqliteStore', (): Store => sqlite(newFolder())],
])('%s', (_name, open) => {
  test('starts empty', async () => {
    expect(await stateOf(open())).toEqual({ revision: 0, entries: [], lastJob: 0, unfinished: [], facts: [] });
  });

  test('replaces jobs by ID, and lists them by number', async () => {
    const store = open();
    await store.write({ jobs: [job(9, { status: 'WAITING' }), job(10, { status: 'WAITING', user: 'bob' })] });
    await store.write({ jobs: [job(2, { status: 'INPROGRESS' }), job(9)] });
    const ids = async (query: object): Promise<string[]> =>
      (await store.jobs({ limit: 9, ...query })).map(({ id }) => id);
    expect(await ids({})).toEqual(['10', '9', '2']);
    expect(await ids({ before: 10, limit: 1, user: undefined })).toEqual(['9']);
    expect(await ids({ status: 'WAITING', user: 'bob' })).toEqual(['10']);
    expect(await ids({ user: "' OR 1=1 --" })).toEqual([]);
    expect(await store.load()).toMatchObject({ lastJob: 10, unfinished: [{ id: '2' }, { id: '10' }] });
    expect(await store.job('9')).toEqual(job(9));
    for (const id of ['3', '09', '9.0', ' 9', '', 'x', '9'.repeat(30)]) expect(await store.job(id)).toBeUndefined();
  });

  test('keeps entries in the order of their first writing, and foreign changes as history only', async () => {
    const store = open();
    const foreign = { parent: 'flows', name: 'theirs', after: 'drop', foreign: true };
    await store.write({ commits: [commit(1, flows(3))] });
    await store.write({ commits: [commit(2, [{ parent: 'flows', name: 'n0', after: { a: 1 } }, foreign])] });
    await store.write({ commits: [commit(3, [{ parent: 'flows', name: 'n1', before: 'flow 1' }]), commit(4, [])] });
    expect(await stateOf(store)).toMatchObject({
      revision: 4,
      entries: [
        { name: 'n0', value: { a: 1 }, stamp: { revision: 2, at: 2000 } },
        { name: 'n2', value: 'flow 2', stamp: { revision: 1, at: 1000 } },
      ],
    });
    expect(await store.changes('2', 1, 5)).toEqual([foreign]);
  });

  test('gives any page of a large job', async () => {
    const store = open();
    const changes = flows(1700);
    await store.write({ commits: [commit(1, changes)] });
    for (const offset of [0, 1, 499, 500, 501, 1699, 1700, 5000]) {
      for (const limit of [0, 1, 500, 1001]) {
        expect(await store.changes('1', offset, limit)).toEqual(changes.slice(offset, offset + limit));
      }
    }
    expect(await store.changes('2', 0, 10)).toEqual([]);
  });

  test('finds what happened in a span of revisions, and to a path', async () => {
    const store = open();
    const bridge = { parent: 'vtn:a', name: 'vbridge:x', after: {} };
    const rule = { parent: 'switch:1,flows', name: 'table=0,priority=1', after: 'drop' };
    const longer = { ...rule, name: 'table=0,priority=1,ip' };
    const commits = [[bridge, rule], [{ parent: '', name: 'vtn:ab', after: {} }], [...flows(600), longer], [rule]];
    const idle = { ...commit(4, []), job: '5' };
    await store.write({ jobs: [job(4), job(5)], commits: [...commits.map((one, i) => commit(i + 1, one)), idle] });
    const within = async (after: number, upTo: number, path?: string): Promise<Change[]> => {
      const found: Change[] = [];
      for await (const { changes } of store.commits({ after, upTo, path })) found.push(...changes);
      return found;
    };
    expect(await within(1, 3)).toEqual(commits.slice(1, 3).flat());
    expect(await within(0, 4, 'vtn:a')).toEqual([bridge]);
    expect(await within(1, 4, 'switch:1')).toEqual([longer, rule]);
    expect(await store.revisionsOf('switch:1,flows,table=0,priority=1', 9, 9)).toEqual([4, 1]);
    expect(await store.revisionsOf('switch:1,flows', 3, 1)).toEqual([3]);
    expect(await store.jobOfRevision(4)).toEqual(job(4));
    expect(await store.jobOfRevision(5)).toBeUndefined();
  });

  test('counts a job that awaits confirmation as unfinished', async () => {
    const store = open();
    const states = ['awaited', 'confirmed', 'undoing', 'undone'] as const;
    await store.write({ jobs: states.map((state, index) => job(index + 1, { confirmation: { within: 9, state } })) });
    expect((await store.load()).unfinished.map(({ id }) => id)).toEqual(['1', '3']);
  });

  test('applies waiting writes in order, as they were at the call', async () => {
    const store = open();
    const value = { large: 'x'.repeat(10_000_000) };
    const writes = [
      store.write({ facts: [{ kind: 'undo', key: '1', value: 1 }] }),
      store.write({ facts: [{ kind: 'undo', key: '1', value: undefined }] }),
      store.write({ facts: [{ kind: 'link', key: '1', value: null }] }),
      store.write({ facts: [{ kind: 'undo', key: '2', value }] }),
    ];
    value.large = '';
    await Promise.all(writes);
    const { facts } = await store.load();
    expect(facts.map((fact) => [fact.kind, JSON.stringify(fact.value).length])).toEqual([
      ['link', 4],
      ['undo', 10_000_012],
    ]);
  });

  test('refuses a bad write whole, and alone', async () => {
    const store = open();
    const results = await Promise.allSettled([
      store.write({ jobs: [job(1)] }),
      store.write({ jobs: [job(2)], facts: [{ kind: 'a', key: 'b', value: 1n }] }),
      store.write({ jobs: [job(3)] }),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await store.jobs({ limit: 9 })).toEqual([job(3), job(1)]);
  });
});

describe('SQLite', () => {
  test('agrees with the memory store on any history, wherever it is folded', async () => {
    const change = fc.record({
      parent: fc.constantFrom('', 'vtn:a'),
      name: fc.constantFrom('a', 'A', "'", 'é\0b', '1', '1.0'),
      after: fc.option(fc.string({ unit: 'binary' }), { nil: undefined }),
      foreign: fc.boolean(),
    });
    const property = fc.asyncProperty(fc.array(fc.tuple(fc.array(change), fc.boolean())), async (steps) => {
      const [memory, store] = [new MemoryStore(), sqlite()];
      for (const [index, [changes, fold]] of steps.entries()) {
        await Promise.all([memory, store].map((each) => each.write({ commits: [commit(index + 1, changes)] })));
        if (fold) await store.load();
      }
      expect(await stateOf(store)).toEqual(await stateOf(memory));
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test('folds history in the background', async () => {
    const database = openDatabase();
    const store = new SqliteStore(database, silentLog);
    onTestFinished(() => store.close());
    await store.write({ commits: [commit(1, flows(5000))] });
    const entries = database.prepare('SELECT count(*) FROM entries').pluck();
    await vi.waitFor(() => expect(entries.get()).toBe(5000), 20_000);
  });

  test('fails only the write that fills the disk', async () => {
    const database = openDatabase(newFolder());
    const store = new SqliteStore(database, silentLog);
    onTestFinished(() => store.close());
    database.pragma('max_page_count = 100');
    const results = await Promise.allSettled([
      store.write({ jobs: [job(1)] }),
      store.write({ jobs: [job(2)], commits: [commit(2, flows(50_000))] }),
      store.write({ jobs: [job(3)] }),
    ]);
    expect(results).toMatchObject([
      { status: 'fulfilled' },
      { reason: { code: 'SQLITE_FULL' } },
      { status: 'fulfilled' },
    ]);
    expect(await store.jobs({ limit: 9 })).toEqual([job(3), job(1)]);
    expect(await stateOf(store)).toMatchObject({ revision: 0, entries: [] });
  });

  test('finishes waiting writes when it closes, and keeps its files private', async () => {
    const folder = newFolder();
    const first = sqlite(folder);
    const written = first.write({ jobs: [job(1)], commits: [commit(1, flows(2))] });
    first.close();
    await written;
    expect(await stateOf(sqlite(folder))).toMatchObject({ revision: 1, lastJob: 1, entries: [{}, {}] });
    for (const name of ['.', ...readdirSync(folder)]) expect(statSync(join(folder, name)).mode & 0o077).toBe(0);
  });

  test('opens a store of the first format whole, and indexes its history', async () => {
    const folder = newFolder();
    const first = sqlite(folder);
    await first.write({ jobs: [job(1), job(2)], commits: [commit(1, flows(3000)), commit(2, flows(1))] });
    const state = await stateOf(first);
    first.close();
    const database = openDatabase(folder);
    database.exec(`DROP TABLE touches; DROP INDEX history_by_revision; DROP INDEX jobs_unconfirmed;
      ALTER TABLE state DROP COLUMN indexed; PRAGMA user_version = 1`);
    database.close();
    const store = sqlite(folder);
    expect(await stateOf(store)).toEqual(state);
    expect(await store.revisionsOf('flows,n0', 2, 9)).toEqual([2, 1]);
    expect(await store.revisionsOf('flows,n2999', 2, 9)).toEqual([1]);
  });

  test('refuses a newer store and a stranger file, untouched', () => {
    const folder = newFolder();
    const database = openDatabase(folder);
    database.pragma('user_version = 999');
    database.close();
    const before = readFileSync(storeFile(folder));
    expect(() => openDatabase(folder)).toThrow(/a newer Weft wrote it \(format 999/);
    expect(readFileSync(storeFile(folder)).equals(before)).toBe(true);
    writeFileSync(storeFile(folder), 'my notes '.repeat(100));
    expect(() => openDatabase(folder)).toThrow(/Cannot open .*not a database/);
  });

  test('lets one server at a time hold a folder', () => {
    const folder = newFolder();
    const release = lockFolder(folder);
    expect(() => lockFolder(folder)).toThrow('another Weft is serving it');
    release();
    lockFolder(folder)();
  });
});
