import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import { silentLog } from '../../runtime/log.ts';
import { backUp, restore } from './backup.ts';
import { lockFolder, openDatabase, storeFile } from './database.ts';
import { SqliteStore } from './sqlite-store.ts';
import { sqliteStorage } from './storage.ts';
import { commit, flows, job, stateOf, testStorage, testStore } from './store.testkit.ts';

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

describe('MemoryStore', () => testStore(async () => new MemoryStore()));

describe('SqliteStore', () =>
  testStorage(async () => {
    const storage = sqliteStorage(newFolder(), silentLog);
    onTestFinished(storage.close);
    return storage;
  }));

describe('SQLite', () => {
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
      DROP TABLE audit; ALTER TABLE state DROP COLUMN oldest; ALTER TABLE state DROP COLUMN indexed; PRAGMA user_version = 1`);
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

  test('opens a store that a crash has left with a rollback journal', async () => {
    const [folder, crashed] = [newFolder(), newFolder()];
    openDatabase(folder).close();
    const database = new Sqlite(storeFile(folder));
    database.exec(`PRAGMA journal_mode = DELETE; PRAGMA cache_size = 1; BEGIN;
      INSERT INTO facts VALUES (1, 'a', 'b', hex(zeroblob(200000)))`);
    cpSync(folder, crashed, { recursive: true });
    database.close();
    expect(await stateOf(sqlite(crashed))).toMatchObject({ facts: [] });
  });

  test('restores where a deleted store has left its log, and says so in the audit log', async () => {
    const [data, crashed] = [newFolder(), newFolder()];
    const [store, file] = [sqlite(data), join(data, '../backup.db')];
    await store.write({ jobs: [job(1)] });
    await backUp({ data }, file, false);
    await expect(backUp({ data }, storeFile(data), true)).rejects.toThrow('is the store itself');
    await store.write({ jobs: [job(2)] });
    cpSync(data, crashed, { recursive: true });
    rmSync(storeFile(crashed));
    await restore(file, { data: crashed }, false);
    const restored = sqlite(crashed);
    expect(await restored.jobs({ limit: 9 })).toEqual([job(1)]);
    expect(await restored.audit.entries({ limit: 9 })).toMatchObject([{ action: 'weft restore', detail: file }]);
  });

  test('a backup takes the place of nothing but a file, and a wrong one restores nothing', async () => {
    const [data, fresh] = [newFolder(), newFolder()];
    const [pipe, notes] = [join(data, 'pipe'), join(data, 'notes.txt')];
    await sqlite(data).write({ jobs: [job(1)] });
    execFileSync('mkfifo', [pipe]);
    writeFileSync(notes, 'no store');
    await expect(backUp({ data }, pipe, true)).rejects.toThrow('is a pipe or a device');
    await expect(backUp({ data }, data, true)).rejects.toThrow('is a folder');
    await expect(backUp({ data }, join(notes, 'backup.db'), true)).rejects.toThrow('There is no folder');
    for (const name of ['weft.db-wal', 'weft.db-journal', 'serve.lock'])
      await expect(backUp({ data }, join(data, name), true)).rejects.toThrow('is the store itself');
    await expect(restore(data, { data: fresh }, false)).rejects.toThrow('is a folder');
    await expect(restore(pipe, { data: fresh }, false)).rejects.toThrow('is a pipe or a device');
    await expect(restore(notes, { data: fresh }, false)).rejects.toThrow('not a database');
    expect(existsSync(fresh)).toBe(false);
  });

  test('lets one server at a time hold a folder', () => {
    const folder = newFolder();
    const release = lockFolder(folder);
    expect(() => lockFolder(folder)).toThrow('another Weft is serving it');
    release();
    lockFolder(folder)();
  });
});
