import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { add, flowsOf, remove, tenant } from '../../src/config/request.testkit.ts';
import { LeaderSession } from '../../src/server/store/postgres/leader-session.ts';
import { openPool } from '../../src/server/store/postgres/schema.ts';
import { postgresStorage } from '../../src/server/store/storage.ts';
import { commit, flows, job, testStorage } from '../../src/server/store/store.testkit.ts';
import { Postgres } from '../support/postgres.ts';
import { land, startLab, startWeft } from '../support/stage.ts';
import { WEFT_COMMAND, type Weft } from '../support/weft.ts';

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
  });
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
