/** The whole app on the real controller, with a user of each role. */
import type { Hono } from 'hono';
import { onTestFinished } from 'vitest';
import { Controller } from '../../controller/controller.ts';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import type { Store } from '../../controller/store/store.ts';
import { type Clock, systemClock } from '../../runtime/clock.ts';
import type { Limits } from '../../runtime/limits.ts';
import { type Log, silentLog } from '../../runtime/log.ts';
import { openDatabase } from '../../server/store/database.ts';
import { SqliteAccounts } from '../../server/store/sqlite-accounts.ts';
import { sqliteStorage } from '../../server/store/storage.ts';
import { type AppOptions, createApp } from '../app.ts';
import { ROLES } from '../v1/contract/access.ts';
import { Access } from './access.ts';
import type { PasswordHasher } from './account-store.ts';
import { AuditLog } from './audit.ts';
import type { ApiEnv } from './env.ts';
import { digestOf, randomHex } from './secrets.ts';

export const DAY_MS = 86_400_000;
export type Fields = Record<string, string>;

export interface TestApp {
  readonly app: Hono<ApiEnv>;
  readonly access: Access;
  readonly accountStore: SqliteAccounts;
  readonly controller: Controller;
  /** Moves the clock on. */
  skip(milliseconds: number): void;
  /** `route` is such as `GET /healthz`. A body that is not a string is sent as JSON. */
  send(route: string, headers?: Fields, body?: unknown): Promise<Response>;
  status(route: string, headers?: Fields, body?: unknown): Promise<number>;
}

/** Salted like the real one, and quick. */
export const quickHasher: PasswordHasher = {
  async hash(password) {
    const salt = randomHex(4);
    return salt + digestOf(salt + password);
  },
  verify: async (password, hash) => hash?.slice(8) === digestOf(hash?.slice(0, 8) + password),
};

export function basic(name: string, password = `${name}'s password`): Fields {
  return { authorization: `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}` };
}

export async function testApp(
  options: Partial<AppOptions> & { readOnly?: boolean; store?: Store; log?: Log; limits?: Partial<Limits> } = {},
): Promise<TestApp> {
  const { readOnly = false, store = new MemoryStore(), log = silentLog } = options;
  let skipped = 0;
  const clock: Clock = { ...systemClock, now: () => Date.now() + skipped };
  const controller = await Controller.start({
    store,
    clock,
    log,
    discovery: false,
    readOnly,
    limits: options.limits,
    hashPassword: quickHasher.hash,
  });
  onTestFinished(() => controller.stop());
  const accountStore = new SqliteAccounts(openDatabase());
  const access = new Access({ store: accountStore, hasher: quickHasher, clock, addressOf: () => '127.0.0.1' });
  for (const role of ROLES) await access.accounts.put(role, { role, password: `${role}'s password` });
  const audit = new AuditLog(sqliteStorage(undefined, log).audit, clock, log);
  const app = createApp({ controller, access, audit, clock, log, metrics: async () => '', ...options });

  async function send(route: string, headers: Fields = {}, body?: unknown): Promise<Response> {
    const [method, path = ''] = route.split(' ');
    if (body === undefined) return app.request(path, { method, headers });
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    return app.request(path, { method, headers: { 'content-type': 'application/json', ...headers }, body: text });
  }
  return {
    app,
    access,
    accountStore,
    controller,
    skip: (milliseconds) => {
      skipped += milliseconds;
    },
    send,
    status: async (...request) => (await send(...request)).status,
  };
}
