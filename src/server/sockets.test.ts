import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Channel } from '../openflow/channel.ts';
import { silentLog } from '../runtime/log.ts';
import { formatTarget, parseTarget } from './addresses.ts';
import { listen } from './listen.ts';
import { SwitchSockets } from './switch-sockets.ts';

const ANY_PORT = { host: '127.0.0.1', port: 0 };

function switchSockets(log = silentLog): { sockets: SwitchSockets; channels: Channel[] } {
  const channels: Channel[] = [];
  const sockets = new SwitchSockets((channel) => channels.push(channel), log);
  onTestFinished(() => {
    sockets.stopConnecting();
    sockets.disconnect();
  });
  return { sockets, channels };
}

test.each([
  ['tcp:192.0.2.1', 'tcp:192.0.2.1:6653'],
  ['tcp:[2001:db8::1]:6633', 'tcp:[2001:db8::1]:6633'],
  ['ssl:192.0.2.1', 'ssl:192.0.2.1:6653'],
  ['unix:/run/br0:a.mgmt', 'unix:/run/br0:a.mgmt'],
])('%s is the target %s', (text, target) => {
  expect(formatTarget(parseTarget(text))).toBe(target);
});

test.each(['192.0.2.1', 'udp:a', 'tcp:', 'tcp:6653', 'tcp:a:0', 'tcp:a:65536', 'tcp:::1', `unix:${'a'.repeat(108)}`])(
  '%s is no target',
  (text) => expect(() => parseTarget(text)).toThrow(),
);

test('bytes from before the listener arrive, and bytes from before a close leave', async () => {
  const { sockets, channels } = switchSockets();
  const peer = connect(await sockets.listen(ANY_PORT));
  peer.write('early');
  const channel = await vi.waitUntil(() => channels[0], 20_000);
  const listener = { received: vi.fn(), closed: vi.fn() };
  channel.listen(listener);
  await vi.waitFor(() => expect(listener.received).toHaveBeenCalledWith(Buffer.from('early')), 20_000);
  for (const word of ['good', 'bye']) channel.send(Buffer.from(word));
  channel.close();
  expect((await peer.toArray()).join('')).toBe('goodbye');
  await vi.waitFor(() => expect(listener.closed).toHaveBeenCalledOnce(), 20_000);
});

test.each([
  ['has spoken', (peer: Socket) => peer.write('hello')],
  ['has been silent for half a second', () => vi.advanceTimersByTime(500)],
])('a caller hears nothing until it %s', async (_, release) => {
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { sockets, channels } = switchSockets();
  const peer = connect(await sockets.listen(ANY_PORT));
  onTestFinished(() => void peer.destroy());
  while (!channels[0]) await nextTurn();
  channels[0].listen({ received() {}, closed() {} });
  channels[0].send(Buffer.from('hello'));
  for (let turn = 0; turn < 20; turn++) await nextTurn();
  expect(peer.bytesRead).toBe(0);
  release(peer);
  expect(String(await once(peer, 'data'))).toBe('hello');
});

test('a peer that never reads loses its connection', async () => {
  const { sockets, channels } = switchSockets();
  const peer = connect(await sockets.listen(ANY_PORT)).on('error', () => {});
  onTestFinished(() => void peer.destroy());
  const channel = await vi.waitUntil(() => channels[0], 20_000);
  const closed = vi.fn();
  channel.listen({ received() {}, closed });
  const megabyte = new Uint8Array(1 << 20);
  for (let sent = 0; sent < 200; sent++) {
    channel.send(megabyte);
    await nextTurn();
  }
  expect(closed).toHaveBeenCalledOnce();
});

test('a target is dialled until it answers and after it hangs up, with one line in the log', async () => {
  const target = createServer((socket) => socket.destroy());
  const address = await listen(target, ANY_PORT, '');
  await once(target.close(), 'close');
  const log = { ...silentLog, warn: vi.fn() };
  const { sockets, channels } = switchSockets(log);
  sockets.dial(address);
  await vi.waitUntil(() => log.warn.mock.calls.length, 20_000);
  await listen(target, address, '');
  onTestFinished(() => void target.close());
  await vi.waitUntil(() => channels.length >= 2, 20_000);
  expect(log.warn).toHaveBeenCalledOnce();
});
