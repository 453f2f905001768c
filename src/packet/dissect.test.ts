import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dissect } from './dissect.ts';
import { FRAMES } from './frames.testkit.ts';
import { buildTcp } from './index.ts';

test('a frame is told in one line', () => {
  expect(
    [...FRAMES.slice(0, 6), ...FRAMES.slice(-3)]
      .map(dissect)
      .map((one) => `${one.source} ${one.protocol} ${one.summary}`),
  ).toEqual([
    '10.0.1.1 TCP 40000 → 443 [SYN], seq 0, 0 bytes',
    '10.0.1.1 TCP 22 → 8080 [ACK], seq 0, 200 bytes',
    '10.0.1.1 UDP 5000 → 53 (DNS), 30 bytes',
    '10.0.1.1 ICMP Echo request, id 7, seq 9',
    '10.0.1.1 IPv4 GRE',
    '02:00:00:00:00:01 ARP Who has 10.0.2.2? Tell 10.0.1.1',
    '2001:db8::1 ICMPv6 Echo request, id 7, seq 9',
    '2001:db8::1 IPv6 GRE',
    '02:00:00:00:00:01 LLDP Type 0x88cc (LLDP)',
  ]);
});

test('a tagged frame that is cut short still tells the size that it had', () => {
  const ip = { version: 4, source: 1n, destination: 2n } as const;
  const frame = buildTcp(
    { source: 1n, destination: 2n, vlan: 10 },
    ip,
    { sourcePort: 1, destinationPort: 2 },
    new Uint8Array(900),
  );
  const { summary, layers } = dissect(frame.subarray(0, 64));
  expect(summary).toBe('VLAN 10: 1 → 2 [ACK], seq 0, 900 bytes');
  expect(layers.map(({ name }) => name)).toEqual(['Ethernet', 'VLAN', 'IPv4', 'TCP']);
});

test('a damaged frame gets a line with no hole in it', () => {
  const damages = fc.array(fc.tuple(fc.nat(70), fc.nat(255)), { maxLength: 6 });
  fc.assert(
    fc.property(fc.constantFrom(...FRAMES), damages, fc.nat(90), (frame, changes, length) => {
      const bytes = frame.slice(0, length);
      for (const [at, value] of changes) bytes[at] = value;
      const dissection = dissect(bytes);
      expect(dissection.summary).not.toBe('');
      expect(JSON.stringify(dissection)).not.toMatch(/undefined|NaN/);
    }),
    { seed: 18, numRuns: 3000 },
  );
});
