import { expect, test } from 'vitest';
import type { Message } from '../../openflow/messages.ts';
import { parseFlow } from '../../openflow/text/index.ts';
import { countPorts, encode, MessageBuffer, withoutItems } from '../../openflow/wire/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { ring, SimulatedNetwork } from '../../simulator/index.ts';
import { MessageLog } from './message-log.ts';

const echo = (size: number): Message => ({ type: 'echo_request', data: new Uint8Array(size).fill(size) });
const dataOf = (message: Message) => 'data' in message && Buffer.from(message.data).toString('hex');

test('it keeps the last 500 messages, whatever their sizes, and gives those after a number', () => {
  const log = new MessageLog();
  const sizeOf = (xid: number) => (xid % 1500 < 700 ? xid % 7 : xid % 900);
  for (let xid = 1; xid <= 5000; xid++) {
    log.add(xid * 10, xid % 2 ? 'sent' : 'received', encode({ version: 4 }, xid, echo(sizeOf(xid))));
    if (xid % 450) continue;
    const xids = Array.from({ length: Math.min(xid, 500) }, (_, back) => xid - back).reverse();
    const read = log
      .after(0)
      .map(({ at, direction, envelope }) => [at, direction, envelope.xid, dataOf(envelope.message)]);
    expect(read).toEqual(xids.map((one) => [one * 10, one % 2 ? 'sent' : 'received', one, dataOf(echo(sizeOf(one)))]));
  }
  expect(log.after(log.after(0).at(-3)?.sequence ?? 0).map(({ envelope }) => envelope.xid)).toEqual([4999, 5000]);
});

test('messages that were sent in one piece are entries of their own, and large ones take a megabyte at most', () => {
  const [log, buffer] = [new MessageLog(), new MessageBuffer()];
  for (let xid = 1; xid <= 40; xid++) buffer.add({ version: 4 }, xid, echo(65_000));
  log.add(0, 'sent', buffer.take());
  expect(log.after(0).map(({ envelope }) => envelope.xid)).toEqual(
    Array.from({ length: 16 }, (_, index) => 25 + index),
  );
});

test.each([{ version: 1 }, { version: 1, nicira: true }, { version: 4 }, { version: 6 }] as const)(
  'of a dump it keeps the kind and the count: %o',
  (dialect) => {
    const log = new MessageLog();
    const items = [{ seconds: 1, nanoseconds: 0, packets: 0n, bytes: 0n, flow: parseFlow('ip,actions=drop') }];
    const reply = { type: 'multipart_reply', kind: 'flows', more: false } as const;
    log.add(0, 'received', withoutItems(encode(dialect, 7, { ...reply, items })), 1);
    expect(log.after(0)).toMatchObject([{ items: 1, envelope: { xid: 7, message: { ...reply, items: [] } } }]);
  },
);

test('a thousand connections share 16 MB, and the room comes back when they close', () => {
  const log = new MessageLog();
  log.sharers = { size: 1024 };
  const keptOf500 = () => {
    for (let xid = 1; xid <= 500; xid++) log.add(0, 'sent', encode({ version: 4 }, xid, echo(1000)));
    return log.after(0).length;
  };
  expect(keptOf500()).toBe(15);
  log.sharers = { size: 10 };
  expect(keptOf500()).toBe(500);
});

test.each([1, 2, 3, 4, 5, 6] as const)("ports' counters are counted without decoding them: version %i", (version) => {
  const net = new SimulatedNetwork(ring(3), systemClock);
  const items = [1, 2, 3].flatMap((port) => net.switch(1).portStats(port) ?? []);
  net.stop();
  const reply = { type: 'multipart_reply', kind: 'port_stats', more: false, items } as const;
  expect(countPorts(encode({ version }, 7, reply))).toBe(3);
});
