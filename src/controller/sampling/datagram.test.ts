import { expect, test } from 'vitest';
import { PORT } from '../../openflow/model.ts';
import { pack } from '../../packet/bytes.ts';
import { counterSample, DISCARD, datagram, flowSample, part, words } from './datagram.testkit.ts';
import { BadDatagram, MAX_DATAGRAM_BYTES, readDatagram } from './datagram.ts';

const frame = Uint8Array.from({ length: 201 }, (_, index) => index);
const DPID = '8000000000000001';

test.each([false, true])('samples are read, and what is unknown is skipped (expanded: %s)', (expanded) => {
  const unknown = part((4413 << 12) | 1, Uint8Array.of(1, 2, 3));
  const more = [unknown, part(1001, words(10, 0, 20, 0))];
  const options = { input: 7, output: DISCARD, rate: 400, expanded, more };
  const sample = flowSample(frame, { ...options, ingress: ['0.0.0.1', '0.0.0.2', 9] });
  const bytes = datagram([unknown, sample, counterSample(7, DPID, 0xfffe, expanded)], { agent: '192.0.2.1' });
  const { samples, ...rest } = readDatagram(bytes);
  const ports = [{ ifindex: 7, dpid: DPID, port: PORT.LOCAL }];
  expect(rest).toEqual({ agent: '192.0.2.1', subAgent: 0, sequence: 1, ports });
  const tunnel = { ingress: { source: 1, destination: 2 }, ingressKey: 9 };
  const header = frame.subarray(0, 128);
  expect(samples).toEqual([
    { rate: 400, input: 7, output: 0, discarded: true, header, length: 201, vlan: 10, ...tunnel },
  ]);
});

test('an agent may have an IPv6 address, or none', () => {
  const tail = words(0, 1, 0, 0);
  expect(readDatagram(pack(words(5, 2, 0x2001_0db8, 0, 0, 1), tail)).agent).toBe('2001:db8::1');
  expect(readDatagram(pack(words(5, 0), tail)).agent).toBe('');
});

const good = datagram([flowSample(frame, { input: 1 }), counterSample(1, DPID, 1)]);

test('a datagram that is cut anywhere is refused', () => {
  for (let size = 0; size < good.length; size++)
    expect(() => readDatagram(good.subarray(0, size))).toThrow(BadDatagram);
});

test.each([
  ['not sFlow version 5', pack(words(4), good.subarray(4))],
  ['no known type', pack(words(5, 3), good.subarray(8))],
  ['goes on after its last sample', pack(good, words(0))],
  ['sampling rate 0', datagram([flowSample(frame, { rate: 0 })])],
  ['cut short', datagram([flowSample(frame, { more: [part(1, words(1, 64, 4, 8), words(0))] })])],
  ['more than 9216 bytes', datagram([part(99, new Uint8Array(MAX_DATAGRAM_BYTES))])],
])('the reason is given: %s', (reason, bytes) => {
  expect(() => readDatagram(bytes)).toThrow(reason);
});
