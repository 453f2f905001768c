/** Opens the SQLite file, and brings it to today's format. */
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { messageOf } from '../../runtime/log.ts';

/** "Weft" in ASCII. */
const APPLICATION_ID = 0x57656674;

/** A store's format version is the number of these that it has had. Add to the end; never change one. */
const MIGRATIONS = [
  `CREATE TABLE state (use TEXT, revision INTEGER NOT NULL, folded INTEGER NOT NULL) STRICT;
   INSERT INTO state VALUES (NULL, 0, 0);

   CREATE TABLE jobs (id INTEGER PRIMARY KEY, status TEXT NOT NULL, user TEXT NOT NULL, job TEXT NOT NULL) STRICT;
   CREATE INDEX jobs_by_status ON jobs (status);
   CREATE INDEX jobs_by_user ON jobs (user);

   CREATE TABLE history (
     id INTEGER PRIMARY KEY, job INTEGER NOT NULL, first INTEGER NOT NULL,
     revision INTEGER NOT NULL, at ANY NOT NULL, changes TEXT NOT NULL
   ) STRICT;
   CREATE UNIQUE INDEX history_by_job ON history (job, first);

   CREATE TABLE entries (
     id INTEGER PRIMARY KEY, parent TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL,
     revision INTEGER NOT NULL, at ANY NOT NULL, UNIQUE (parent, name)
   ) STRICT;

   CREATE TABLE facts (
     id INTEGER PRIMARY KEY, kind TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, UNIQUE (kind, key)
   ) STRICT;

   CREATE TABLE accounts (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT NOT NULL) STRICT;
   CREATE TABLE credentials (
     id TEXT PRIMARY KEY, kind TEXT NOT NULL, digest TEXT NOT NULL UNIQUE,
     user TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
     label TEXT NOT NULL, created_at INTEGER NOT NULL, expires_at INTEGER
   ) STRICT;`,

  `CREATE INDEX history_by_revision ON history (revision);
   CREATE INDEX jobs_unconfirmed ON jobs (id) WHERE job ->> '$.confirmation.state' IN ('awaited', 'undoing');

   ALTER TABLE state ADD COLUMN indexed INTEGER NOT NULL DEFAULT 0;
   CREATE TABLE touches (
     path TEXT NOT NULL, revision INTEGER NOT NULL, page INTEGER NOT NULL, PRIMARY KEY (path, revision, page)
   ) STRICT, WITHOUT ROWID;`,

  `ALTER TABLE state ADD COLUMN oldest INTEGER NOT NULL DEFAULT 0;
   CREATE TABLE audit (id INTEGER PRIMARY KEY AUTOINCREMENT, at ANY NOT NULL, user TEXT NOT NULL, entry TEXT NOT NULL) STRICT;
   CREATE INDEX audit_by_user ON audit (user);
   CREATE INDEX audit_by_time ON audit (at);`,
];

export function storeFile(folder: string): string {
  return join(folder, 'weft.db');
}

export function lockFile(folder: string): string {
  return join(folder, 'serve.lock');
}

/** Without a folder, the database is in memory. */
export function openDatabase(folder?: string): Database {
  if (folder === undefined) return prepare(new Sqlite(':memory:'));
  return openFile(storeFile(folder));
}

export function openFile(file: string): Database {
  try {
    createPrivately(file);
    // A connection that can write would checkpoint the file when it closes, even one that is refused. But only such a
    // one can roll back the journal that is left by a crash during the change to WAL.
    if (!existsSync(`${file}-journal`)) openToRead(file).close();
    return prepare(new Sqlite(file));
  } catch (error) {
    throw new Error(`Cannot open ${file}: ${messageOf(error)}`);
  }
}

/** As it is, in its own format. Throws for a file that is no store, or a newer one. */
export function openToRead(file: string): Database {
  const reader = new Sqlite(file, { readonly: true });
  try {
    formatOf(reader);
    return reader;
  } catch (error) {
    reader.close();
    throw error;
  }
}

/**
 * Holds the folder for one server, until the function that it returns is called. The lock is the operating system's,
 * so it ends with the process. It is on a file of its own, so that `weft user` can still write to the store.
 */
export function lockFolder(folder: string): () => void {
  const file = lockFile(folder);
  let lock: Database | undefined;
  try {
    createPrivately(file);
    lock = new Sqlite(file, { timeout: 500 });
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    return () => lock?.close();
  } catch (error) {
    lock?.close();
    const busy = error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY';
    throw new Error(`Cannot use the data folder ${folder}: ${busy ? 'another Weft is serving it' : messageOf(error)}`);
  }
}

/** Marks the store at its first use, and gives the mark that it has. */
export function claimUse(database: Database, use: string): string | undefined {
  return database.prepare<[string], string>('UPDATE state SET use = coalesce(use, ?) RETURNING use').pluck().get(use);
}

/** SQLite gives its side files the mode of the main one. */
export function createPrivately(file: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  // Closing any descriptor of a file drops this process's locks on it, so one that exists is not opened here.
  if (!existsSync(file)) writeFileSync(file, '', { flag: 'a', mode: 0o600 });
}

function prepare(database: Database): Database {
  const format = formatOf(database);
  database.pragma('journal_mode = WAL');
  database.pragma('synchronous = FULL');
  database.pragma('foreign_keys = ON');
  database.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
  const migrate = database.transaction(() => {
    for (const migration of MIGRATIONS.slice(formatOf(database))) database.exec(migration);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${MIGRATIONS.length}`);
  });
  if (format < MIGRATIONS.length) migrate.immediate();
  return database;
}

function formatOf(database: Database): number {
  const empty = database.prepare('SELECT 1 FROM sqlite_schema').get() === undefined;
  if (!empty && database.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new Error('it is not a Weft store');
  }
  const format = Number(database.pragma('user_version', { simple: true }));
  if (format > MIGRATIONS.length) {
    throw new Error(`a newer Weft wrote it (format ${format}; this one reads up to ${MIGRATIONS.length})`);
  }
  return format;
}
