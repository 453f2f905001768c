/** A backup is one SQLite file in the store's own format, whichever store it was made from. */
import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdtempSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Database } from 'better-sqlite3';
import { commandEntry } from '../../api/access/audit-store.ts';
import { messageOf } from '../../runtime/log.ts';
import { createPrivately, lockFile, lockFolder, openFile, openToRead, storeFile } from './database.ts';
import { copyFromPostgres, copyToPostgres } from './postgres/transfer.ts';
import { SqliteAudit } from './sqlite-audit.ts';

export type Place = { readonly data: string } | { readonly database: string };

const STORE_ENDINGS = ['', '-wal', '-shm', '-journal'];

/** The server may be running. `file` appears only when it is whole. */
export async function backUp(from: Place, file: string, force: boolean): Promise<void> {
  refuseAllButFile(file);
  if (existsSync(file) && !force) throw new Error(`${file} exists. Use --force to replace it.`);
  if (!existsSync(dirname(file)) || !statSync(dirname(file)).isDirectory())
    throw new Error(`There is no folder ${dirname(file)}.`);
  if ('data' in from && !existsSync(storeFile(from.data)))
    throw new Error(`${from.data} holds no Weft data. Name it with --data.`);
  if ('data' in from && isPartOfStore(file, from.data))
    throw new Error(`${file} is the store itself. Name another file.`);
  await inScratch(dirname(file), async (scratch) => {
    const [copy, packed] = [join(scratch, 'copy.db'), join(scratch, 'packed.db')];
    if ('database' in from) await copyFromPostgres(from.database, copy);
    snapshot('data' in from ? storeFile(from.data) : copy, packed);
    moveIntoPlace(packed, file);
  });
}

/** Gives where the store that was there has been kept, if it has. */
export async function restore(file: string, to: Place, force: boolean): Promise<string | undefined> {
  if (!existsSync(file)) throw new Error(`There is no file ${file}.`);
  refuseAllButFile(file);
  // First, so that a wrong file leaves no folder behind.
  reading(file, () => {});
  const release = 'data' in to ? lockFolder(to.data) : undefined;
  try {
    return await inScratch('data' in to ? to.data : tmpdir(), async (scratch) => {
      const copy = join(scratch, 'copy.db');
      snapshot(file, copy);
      await prepareCopy(copy, file);
      if ('data' in to) return replaceStore(copy, to.data, force);
      await copyToPostgres(copy, to.database, force);
      return undefined;
    });
  } finally {
    release?.();
  }
}

/** A backup is renamed into place, which would put it where a pipe or a device such as /dev/stdout was. */
function refuseAllButFile(file: string): void {
  const found = existsSync(file) ? statSync(file) : undefined;
  if (found && !found.isFile())
    throw new Error(`${file} is ${found.isDirectory() ? 'a folder' : 'a pipe or a device'}. Name a file.`);
}

/** Also SQLite's side files, whether or not they exist at the moment, and the lock. */
function isPartOfStore(file: string, folder: string): boolean {
  const real = (path: string): string =>
    existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(path)), basename(path));
  const store = real(storeFile(folder));
  return [...STORE_ENDINGS.map((ending) => store + ending), real(lockFile(folder))].includes(real(file));
}

function replaceStore(copy: string, folder: string, force: boolean): string | undefined {
  const target = storeFile(folder);
  const aside = `${target}.before-restore-${Date.now()}`;
  const kept = existsSync(target) ? aside : undefined;
  if (kept && !force) throw new Error(`${folder} already holds Weft data. Use --force to replace it.`);
  // SQLite would play an old log into the new store, also one whose own store has been deleted.
  for (const ending of STORE_ENDINGS) if (existsSync(target + ending)) renameSync(target + ending, aside + ending);
  moveIntoPlace(copy, target);
  return kept;
}

/** One read transaction, so the copy is of one moment. */
function snapshot(source: string, target: string): void {
  reading(source, (reader) => {
    createPrivately(target);
    reader.prepare('VACUUM INTO ?').run(target);
  });
}

function reading(source: string, work: (reader: Database) => void): void {
  try {
    const reader = openToRead(source);
    try {
      if (reader.pragma('user_version', { simple: true }) === 0) throw new Error('it is not a Weft store');
      work(reader);
    } finally {
      reader.close();
    }
  } catch (error) {
    throw new Error(`Cannot copy ${source}: ${messageOf(error)}`);
  }
}

/** Migrates and checks it, and notes the restore in its audit log. */
async function prepareCopy(copy: string, name: string): Promise<void> {
  const database = openFile(copy);
  try {
    const verdict = database.pragma('integrity_check', { simple: true });
    if (verdict !== 'ok') throw new Error(`${name} is damaged: ${verdict}`);
    await new SqliteAudit(database).append([commandEntry('restore', name)]);
    // Closing would do it too, but would keep quiet about a full disk.
    database.pragma('wal_checkpoint(TRUNCATE)');
  } finally {
    database.close();
  }
}

function moveIntoPlace(from: string, to: string): void {
  chmodSync(from, 0o600);
  sync(from);
  renameSync(from, to);
  sync(dirname(to));
}

function sync(path: string): void {
  const descriptor = openSync(path, 'r');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

async function inScratch<T>(parent: string, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(parent, '.weft-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
