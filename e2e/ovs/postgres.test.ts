import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { add, flowsOf, remove, tenant } from '../../src/config/request.testkit.ts';
import { LeaderSession } from '../../src/server/store/postgres/leader-session.ts';
import { openPool } from '../../src/server/store/postgres/schema.ts';
import { postgresStorage } from '../../src/server/store/storage.ts';
import { commit, flows, job, testStorage } from '../../src/server/store/store.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { GUARDED_USER, Postgres } from '../support/postgres.ts';
import { land, startLab, startWeft } from '../support/stage.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

let postgres: Postgres;
beforeAll(async () => {
  postgres = await Postgres.start();
});
afterAll(() => postgres.stop());

async function open(url: string) {
  const [pool, session] = [await openPool(url), await LeaderSession.open(url, 60_000)];
  onTestFinished(async () => {
    session.close();
    await pool.end();
  });
  return postgresStorage(pool, session.write);
}

describe('PostgresStore', () => {
  let url: string;
  testStorage(async () => {
    url ??= await postgres.newDatabase();
    await postgres.query('DROP SCHEMA IF EXISTS weft CASCADE', url);
    return open(url);
  });

  test('fails only the write that the database refuses', async () => {
    const { store } = await open(await postgres.newDatabase());
    await store.write({ commits: [commit(1, flows(1))] });
    const writes = [{ jobs: [job(1)] }, { jobs: [job(2)], commits: [commit(1, [])] }, { jobs: [job(3)] }];
    const results = await Promise.allSettled(writes.map((write) => store.write(write)));
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await store.jobs({ limit: 9 })).toEqual([job(3), job(1)]);
  });

  test('refuses a newer store, and names no password', async () => {
    const url = await postgres.newDatabase();
    await open(url);
    await postgres.query('UPDATE weft.format SET version = 999', url);
    await expect(openPool(url.replace('weft@', 'weft:hunter2@'))).rejects.toThrow(
      /^Cannot open postgres:\/\/weft@\/.*a newer Weft wrote it/,
    );
    await expect(openPool(url.replace('weft@', 'ann@site:hunter2@'))).rejects.toThrow('postgres://ann@site@/');
  });

  test('changes users one at a time, whatever isolation the database has by default', async () => {
    const url = await postgres.newDatabase();
    const options = encodeURIComponent('-c default_transaction_isolation=serializable');
    const { accounts } = await open(`${url}&options=${options}`);
    const seen: number[] = [];
    const put = (name: string) =>
      accounts.reviseAccount(name, (all) => {
        seen.push(all.length);
        return { name, role: 'viewer', passwordHash: 'x' };
      });
    await Promise.all(['a', 'b', 'c', 'd'].map(put));
    expect(seen).toEqual([0, 1, 2, 3]);
  });

  test('prunes a long history to its end', async () => {
    const { store } = await open(await postgres.newDatabase());
    const ids = Array.from({ length: 250 }, (_, index) => index + 1);
    const jobs = ids.map((id) => job(id, { finishedAt: id, revision: id }));
    await store.write({ jobs, commits: ids.map((id) => commit(id, flows(30))) });
    expect(await store.prune({ before: 999, keepAfter: 999 })).toBe(249);
    expect(await store.revisionsOf('flows', 999, 9)).toEqual([250]);
  });

  test('frees the lock of a leader that falls silent half-way through a statement', async () => {
    const url = await postgres.newDatabase();
    const connect = vi.spyOn(pg.Client.prototype, 'connect');
    const leader = await LeaderSession.open(url, 60_000, 2000);
    const client = connect.mock.contexts.at(-1);
    connect.mockRestore();
    const standby = await LeaderSession.open(url, 60_000);
    if (!(client instanceof pg.Client)) throw new Error('The leader has no client');
    const { connection } = client;
    onTestFinished(() => {
      connection.stream.destroy();
      standby.close();
    });
    expect([await leader.tryLock(), await standby.tryLock()]).toEqual([true, false]);
    // As from a frozen process, nothing follows the statement's first message, not even a goodbye.
    vi.spyOn(client, 'query').mockImplementation(() => new Promise(() => {}));
    vi.spyOn(client, 'end').mockImplementation(async () => {});
    connection.parse({ name: '', text: 'SELECT 1', types: [] }, false);
    await eventuallyPasses(async () => expect(await standby.tryLock()).toBe(true));
    expect(leader.isValid).toBe(false);
  });
});

describe('the lease', () => {
  const LEASE_MS = 2000;
  const computeFor = (milliseconds: number) =>
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

  async function lead(url: string, silenceMs?: number) {
    const leader = await LeaderSession.open(url, LEASE_MS, silenceMs);
    onTestFinished(() => leader.close());
    expect(await leader.tryLock()).toBe(true);
    return leader;
  }

  test('outlasts a busy event loop and a long statement, in mid-transaction and with a standby waiting', async () => {
    const url = await postgres.newDatabase();
    const pool = await openPool(url);
    onTestFinished(() => pool.end());
    const leader = await lead(url);
    const standby = await Weft.start({ args: ['--database', url, '--lease', '2'] });
    onTestFinished(() => standby.stop());
    const slowly: typeof leader.write = (statements) =>
      leader.write({
        *[Symbol.iterator]() {
          yield* statements;
          computeFor(LEASE_MS + 1000);
          yield { text: 'SELECT pg_sleep($1)', values: [LEASE_MS / 1000 + 1] };
        },
      });
    const { store } = postgresStorage(pool, slowly);
    await store.write({ jobs: [job(1)], commits: [commit(1, flows(1200))] });
    expect([leader.isValid, standby.output.includes('Taking the lead')]).toEqual([true, false]);
    expect(await store.load()).toMatchObject({ revision: 1, entries: { length: 1200 } });
    leader.close();
    await eventually(() => standby.output.includes('Taking the lead'));
  });

  test('ends for a leader that has hung', async () => {
    const url = await postgres.newDatabase();
    const leader = await lead(url, 4000);
    computeFor(4500);
    await lead(url);
    expect(leader.isValid).toBe(false);
  });

  test('ends for a busy leader whose session the database has ended, before its event loop hears of it', async () => {
    const url = await postgres.newDatabase();
    const leader = await lead(url);
    leader.query('SELECT pg_sleep(0.2), pg_terminate_backend(pg_backend_pid())').catch(() => {});
    await new Promise(setImmediate);
    computeFor(LEASE_MS + 1000);
    expect(leader.isValid).toBe(false);
  });
});

test.each([
  ['pool_mode = transaction', 1],
  ['pool_mode = transaction\ndefault_pool_size = 1', 1],
  ['pool_mode = transaction', 3],
  ['pool_mode = transaction\nserver_round_robin = 1', 2],
  ['pool_mode = transaction\nserver_reset_query_always = 1', 2],
  ['pool_mode = statement', 1],
])('Weft refuses to serve behind PgBouncer with %j and %i idle connections', async (settings, idle) => {
  const url = await postgres.newDatabase();
  const pooled = await postgres.behindPgBouncer(url, settings);
  await Promise.all(Array.from({ length: idle }, () => postgres.query('SELECT pg_sleep(0.1)', pooled)));
  await expect(Weft.start({ args: ['--database', pooled] })).rejects.toThrow(
    /code 1:\nweft: Cannot open .*transaction or statement mode.*use session mode/,
  );
  expect(await postgres.query("SELECT to_regnamespace('weft') AS made", url)).toEqual([{ made: null }]);
});

test('a backup of a running server moves from SQLite to PostgreSQL and back, whole', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'weft-backup-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const command = (...args: string[]) =>
    String(execFileSync(process.execPath, [...WEFT_COMMAND, ...args], { cwd: folder, stdio: 'pipe' }));
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1, ports: 2 });
  const first = await startWeft(lab, ['s1']);
  await land(
    first,
    tenant('red', [1, 1], [1, 2]),
    add(flowsOf(1), ['priority=100,ip,actions=drop', 'priority=101,arp,actions=drop']),
  );
  await land(first, remove(flowsOf(1), 'priority=101,arp'));
  const token = command('user', '--data', first.data, 'token', 'admin').trim();
  const contentsOf = (weft: Weft) =>
    Promise.all(
      ['config', 'jobs', 'diff?from=0&to=2', `revisions?path=${flowsOf(1)}`].map(async (path) =>
        (await weft.fetch(`/api/v1/${path}`, { headers: { authorization: `Bearer ${token}` } })).json(),
      ),
    );
  const [contents, tables] = [await contentsOf(first), await lab.flows('s1')];
  expect(contents[1]).toHaveLength(2);
  command('backup', '--data', first.data, 'one.db');
  expect(() => command('backup', '--data', first.data, 'one.db')).toThrow('exists');
  expect(() => command('restore', '--data', first.data, '--force', 'one.db')).toThrow('another Weft is serving it');
  await first.stop();

  const url = await postgres.newDatabase();
  writeFileSync(join(folder, 'notes.txt'), 'not a store');
  expect(() => command('restore', '--database', url, 'notes.txt')).toThrow('not a database');
  expect(() => command('backup', '--database', url, 'none.db')).toThrow('holds no Weft data');
  command('restore', '--database', url, 'one.db');
  expect(() => command('restore', '--database', url, 'one.db')).toThrow('--force');
  const second = await startWeft(lab, ['s1'], '--database', url);
  expect([await contentsOf(second), await lab.flows('s1')]).toEqual([contents, tables]);
  expect(() => command('restore', '--database', url, '--force', 'one.db')).toThrow('is serving that database');
  expect(command('user', '--database', url, 'list')).toBe('admin\tadmin\n');
  command('backup', '--database', url, 'two.db');
  await second.stop();

  command('restore', '--data', 'back', 'two.db');
  const third = await startWeft(lab, ['s1'], '--data', join(folder, 'back'));
  expect([await contentsOf(third), await lab.flows('s1')]).toEqual([contents, tables]);
  expect(await land(third, add(flowsOf(1), 'priority=5,ip,actions=drop'))).toMatchObject({ id: '3', revision: 3 });
  await third.stop();
});

test('a database that cannot be opened ends the command with one line', async () => {
  const url = await postgres.newDatabase();
  const mistakes = {
    'it asks for a password; set PGPASSWORD': url.replace('weft@', `${GUARDED_USER}@`),
    'it is no valid URL': url.replace('weft@', 'weft:pa/ss@'),
    'does not support SSL': `${url}&sslmode=require`,
  };
  const env = { ...process.env, PGPASSWORD: undefined };
  for (const [reason, database] of Object.entries(mistakes)) {
    const args = [...WEFT_COMMAND, 'user', 'list', '--database', database];
    // Less than the minute after which PostgreSQL itself hangs up.
    const { status, stderr } = spawnSync(process.execPath, args, { env, encoding: 'utf8', timeout: 45_000 });
    expect([status, stderr]).toEqual([1, expect.stringMatching(new RegExp(`^weft: Cannot open .*${reason}.*\\n$`))]);
  }
});
