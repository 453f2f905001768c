/** The FlowVisor API on a simulated network, with scripted guests. */
import { expect } from 'vitest';
import type { ControllerOptions } from '../../controller/controller.ts';
import { pass, Rig, settled } from '../../controller/rig.testkit.ts';
import { TestGuest } from '../../controller/slices/guest.testkit.ts';
import { systemClock as clock } from '../../runtime/clock.ts';
import { openDatabase } from '../../server/store/database.ts';
import { SqliteAccounts } from '../../server/store/sqlite-accounts.ts';
import { leafSpine } from '../../simulator/index.ts';
import { Access } from '../access/access.ts';
import { basic, quickHasher } from '../access/app.testkit.ts';
import { createApp } from '../app.ts';
import { ROLES } from '../v1/contract/access.ts';

export const dpid = (number: number) => `00:00:00:00:00:00:00:0${number}`;
export const share = (slice: string, permission: unknown = 6) => ({ 'slice-name': slice, permission });
export const space = (slice: string, match: unknown, more = {}) => ({
  dpid: '1',
  priority: 10,
  match,
  'slice-action': [share(slice)],
  ...more,
});
export const newSlice = (name: string, port: number) => ({
  'slice-name': name,
  'controller-url': `tcp:127.0.0.1:${port}`,
  'admin-contact': `${name}@example.net`,
  password: `${name}'s password`,
});

/** Switches 1 and 2 have hosts on ports 1 to 7, and links on port 8. Slice red-1 has ports 1 and 2 of switch 1; blue has 3. */
export async function sliced(options: Partial<ControllerOptions> = {}) {
  const guests = new Map<string, TestGuest>();
  const dial = async ({ target }: { target: string }) => {
    const guest = new TestGuest(4);
    guests.set(target, guest);
    return guest.channel;
  };
  const sockets = { dial, listen: () => Promise.reject() };
  const rig = await Rig.start(leafSpine(1, 2, 7), { sockets, hashPassword: quickHasher.hash, ...options });
  const access = new Access({
    store: new SqliteAccounts(openDatabase()),
    hasher: quickHasher,
    clock,
    addressOf: () => '::1',
  });
  for (const role of ROLES) await access.accounts.put(role, { role, password: `${role}'s password` });
  const log = { info() {}, warn() {}, error: (...entry: unknown[]) => rig.errors.push(entry) };
  const makeApp = () => createApp({ controller: rig.controller, access, clock, log, metrics: async () => '' });
  let app = makeApp();

  function as(name: string, password?: string, door = '/flowvisor') {
    const send = (path: string, body?: unknown) => {
      const text = typeof body === 'string' ? body : JSON.stringify(body);
      return settled(
        Promise.resolve(
          app.request(path, { method: text ? 'POST' : 'GET', headers: basic(name, password), body: text }),
        ),
      );
    };
    const ask = async (method: string, params?: unknown) =>
      (await send(door, { jsonrpc: '2.0', id: 1, method, params })).json();
    return {
      send,
      status: async () => (await send(door, { jsonrpc: '2.0', id: 1, method: 'ping' })).status,
      async call(method: string, params?: unknown) {
        const { result, error } = await ask(method, params);
        expect(error).toBeUndefined();
        expect(result).toBeDefined();
        return result;
      },
      refusal: async (method: string, params?: unknown): Promise<string> =>
        (await ask(method, params)).error?.message ?? 'it was not refused',
    };
  }

  const admin = as('fvadmin', "admin's password");
  await admin.call('add-slice', newSlice('red-1', 7001));
  await admin.call('add-slice', newSlice('blue', 7002));
  await admin.call('add-flowspace', [
    space('red-1', { in_port: 1 }, { name: 'red ports', 'slice-action': [share('red-1', 7)] }),
    space('red-1', { in_port: 2 }, { name: 'red ports' }),
    space('blue', { in_port: 3 }, { name: 'blue port' }),
  ]);
  await pass(500);
  return {
    rig,
    access,
    as,
    admin,
    red: as('red-1'),
    guest: (port: number) => guests.get(`tcp:127.0.0.1:${port}`) ?? expect.unreachable(),
    async restart() {
      await pass(200);
      rig.crash();
      await rig.boot();
      app = makeApp();
    },
  };
}
