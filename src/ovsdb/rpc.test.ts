import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { ChannelListener } from '../openflow/channel.ts';
import { Client } from './client.ts';
import { BigInteger, formatExactly, JsonFramer, parseExactly } from './json-stream.ts';
import { parseTarget } from './sockets.ts';

const bytes = (text: string) => new TextEncoder().encode(text);

test('messages come out whole wherever the stream is cut', () => {
  const messages = fc.array(fc.dictionary(fc.string(), fc.array(fc.string({ unit: 'grapheme' }))));
  const property = fc.property(messages, fc.integer({ min: 1, max: 40 }), (sent, size) => {
    const stream = bytes(sent.map((message) => JSON.stringify(message)).join('\n'));
    const framer = new JsonFramer();
    const received: unknown[] = [];
    for (let start = 0; start < stream.length; start += size)
      received.push(...framer.push(stream.subarray(start, start + size)));
    expect(JSON.stringify(received)).toBe(JSON.stringify(sent));
  });
  fc.assert(property, { seed: 7047 });
});

test.each([
  ['SSH-2.0', /JSON-RPC/],
  [`{"a":"${'x'.repeat(200)}`, /larger than 100/],
  [`{"a":${'['.repeat(80)}`, /nested/],
])('garbage is refused before it piles up: %#', (text, reason) => {
  expect(() => [...new JsonFramer(100).push(bytes(text))]).toThrow(reason);
});

test('64-bit integers keep every digit, and text that looks like one stays text', () => {
  const text = '[9223372036854775807,-9223372036854775808,9007199254740991,"a\\":12345678901234567890",1.5]';
  expect(parseExactly(text)).toEqual([
    '9223372036854775807',
    '-9223372036854775808',
    2 ** 53 - 1,
    'a":12345678901234567890',
    1.5,
  ]);
  expect(formatExactly({ n: [new BigInteger('9223372036854775807')] })).toBe('{"n":[9223372036854775807]}');
});

test('a listening target is on loopback unless it has an address', () => {
  expect(parseTarget('ptcp:6641')).toEqual({ listens: true, host: '127.0.0.1', port: 6641, tls: false });
  expect(parseTarget('pssl::[::1]')).toEqual({ listens: true, host: '::1', port: 6640, tls: true });
  for (const text of ['unix:relative', 'tcp:', 'tcp:a:70000', 'udp:a:1']) expect(parseTarget(text)).toBeUndefined();
});

test('a client answers echoes, and follows statistics without calling them a change', async () => {
  let listener: ChannelListener | undefined;
  let changes = 0;
  const sent: unknown[] = [];
  const say = (message: object) => listener?.received(bytes(JSON.stringify(message)));
  const port = (tag: number, packets: number) => ({
    Port: { u: { new: { tag, statistics: ['map', [['rx', packets]]] } } },
  });
  const statistics = { type: { key: 'string', value: 'integer', min: 0, max: 'unlimited' } };
  const schema = { name: 'Open_vSwitch', tables: { Port: { columns: { tag: { type: 'integer' }, statistics } } } };
  const send = (data: Uint8Array) => {
    const { id, method, result } = JSON.parse(new TextDecoder().decode(data));
    if (method) queueMicrotask(() => say({ id, result: method === 'monitor' ? port(1, 0) : schema }));
    else sent.push(result);
  };
  const listen = (given: ChannelListener) => {
    listener = given;
  };
  const client = new Client({ address: 'test', listen, send, close() {} }, () => changes++);
  await client.load();
  say({ id: null, method: 'update', params: [null, port(1, 9)] });
  expect([changes, client.entries.get('u')?.row]).toEqual([1, { tag: 1, statistics: { rx: 9 } }]);
  say({ id: null, method: 'update', params: [null, port(2, 9)] });
  say({ id: 'echo', method: 'echo', params: ['x'] });
  expect([changes, sent]).toEqual([2, [['x']]]);
});
