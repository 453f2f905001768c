import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { Channel } from '../../openflow/channel.ts';
import { NO_SOCKETS } from '../../ovsdb/sockets.ts';
import { systemClock } from '../../runtime/clock.ts';
import { silentLog } from '../../runtime/log.ts';
import { OvnLink } from './link.ts';

const text = { type: 'string' };
/** As from another release: it lacks tables and columns that Weft knows, and has some that it does not. */
const SCHEMA = {
  name: 'OVN_Southbound',
  tables: {
    Chassis: { columns: { name: text, novelty: text } },
    Logical_Flow: { columns: { match: text } },
    Novelty: { columns: { name: text } },
  },
};

interface Server {
  /** The tables of each monitor of the southbound database. */
  asked: object[];
  cutOff(): void;
}

function start(answer: (tables: object, send: (bytes: Uint8Array) => void) => object | undefined = () => ({})) {
  const servers = new Map<string, Server>();
  const dial = async ({ target }: { target: string }): Promise<Channel> => {
    let receive = (_: Uint8Array) => {};
    const send = (message: object) => receive(new TextEncoder().encode(JSON.stringify(message)));
    const row = { Database: { u: { new: { name: SCHEMA.name, connected: false } } } };
    const asked = servers.get(target)?.asked ?? [];
    servers.set(target, { asked, cutOff: () => send({ method: 'update', params: ['_Server', row] }) });
    const serve = (bytes: Uint8Array) => {
      const { id, method, params } = JSON.parse(new TextDecoder().decode(bytes));
      const isOwn = method === 'monitor' && params[0] === SCHEMA.name;
      if (isOwn) asked.push(params[2]);
      send({ id, result: isOwn ? answer(params[2], receive) : method === 'get_schema' ? SCHEMA : {} });
    };
    const listen: Channel['listen'] = ({ received }) => {
      receive = received;
    };
    return { address: target, listen, send: serve, close() {} };
  };
  const parts = { sockets: { ...NO_SOCKETS, dial }, clock: systemClock, log: silentLog };
  return { servers, link: new OvnLink(parts, 'southbound', [{ target: 'tcp:a:1' }, { target: 'tcp:b:1' }], () => 1) };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('it asks for what it needs and the server has, and leaves a server that is cut off from its cluster', async () => {
  const { servers, link } = start();
  await vi.advanceTimersByTimeAsync(10);
  expect(link.target).toBe('tcp:a:1');
  expect(servers.get('tcp:a:1')?.asked).toEqual([
    { Chassis: { columns: ['name'] }, Logical_Flow: { columns: ['match'] } },
  ]);
  servers.get('tcp:a:1')?.cutOff();
  await vi.advanceTimersByTimeAsync(10);
  expect([...link.faults()]).toMatchObject([
    { severity: 'critical', message: expect.stringContaining('tcp:a:1: it is cut off') },
  ]);
  await vi.advanceTimersByTimeAsync(200);
  expect([link.target, ...link.faults()]).toEqual(['tcp:b:1']);
});

test('logical flows that are too many are asked for once, and the rest is read without them', async () => {
  const { servers, link } = start((tables, send) => {
    if ('Logical_Flow' in tables) send(new Uint8Array(2 ** 27 + 1).fill(0x20));
    return {};
  });
  await vi.advanceTimersByTimeAsync(200);
  expect(servers.get('tcp:b:1')?.asked).toEqual([{ Chassis: { columns: ['name'] } }]);
  expect([...link.faults()]).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('too many logical flows') },
  ]);
});
