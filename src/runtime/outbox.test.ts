import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { systemClock } from './clock.ts';
import { silentLog } from './log.ts';
import { Outbox } from './outbox.ts';

async function posting(answer: (response: ServerResponse) => void) {
  const bodies: unknown[] = [];
  const server = createServer(async (request, response) => {
    bodies.push(await json(request));
    answer(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const timeOuts: (() => void)[] = [];
  const after = (_: number, run: () => void) => {
    timeOuts.push(run);
    return () => {};
  };
  const parts = { fetch, clock: { ...systemClock, after }, log: silentLog, whyBarred: async () => undefined };
  return { bodies, timeOuts, outbox: new Outbox(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`, parts) };
}

test('posts in order, and drops the oldest of too many', async () => {
  const { outbox, bodies } = await posting((response) => response.end());
  for (let number = 0; number < 105; number++) outbox.post({ number });
  await vi.waitFor(() => expect(outbox.counts).toEqual({ delivered: 101, failed: 0, dropped: 4 }), 10_000);
  expect(bodies.slice(0, 3)).toEqual([{ number: 0 }, { number: 5 }, { number: 6 }]);
});

test('follows no redirect', async () => {
  const { outbox, bodies } = await posting((response) => response.writeHead(307, { location: '/elsewhere' }).end());
  outbox.post({});
  await vi.waitFor(() => expect(outbox.failure).toContain('307'), 5000);
  expect(bodies).toHaveLength(1);
});

test('gives up on a receiver that does not answer', async () => {
  const { outbox, bodies, timeOuts } = await posting(() => {});
  outbox.post({});
  await vi.waitFor(() => expect(bodies).toHaveLength(1), 5000);
  timeOuts[0]?.();
  await vi.waitFor(() => expect(outbox.failure).toContain('no answer'), 5000);
});
