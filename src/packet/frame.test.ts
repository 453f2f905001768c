import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { adjustChecksums } from './checksum.ts';
import * as packet from './index.ts';
import { layoutOf } from './layout.ts';

const { buildArp, buildIcmp, buildLldp, buildNeighbour, buildTcp, buildUdp, parseFrame, parseLldp } = packet;
const ethernet = { source: 0x0200_0000_0001n, destination: 0x0200_0000_0002n };
const ipv4 = { version: 4, source: 0x0a00_0001n, destination: 0x0a00_0002n } as const;
const ipv6 = { version: 6, source: (0xfe80n << 112n) | 1n, destination: (0xfe80n << 112n) | 2n } as const;
const ports = { sourcePort: 40_000, destinationPort: 443 };
const arp = { operation: 1, senderMac: 1n, senderIp: 2n, targetMac: 3n, targetIp: 4n };
const lldp = { chassis: 'fffffffffffffffe', port: '7', description: 'é<b>' };
const samples = [
  buildArp({ ...ethernet, vlan: 500 }, arp),
  buildTcp(ethernet, ipv4, ports),
  buildUdp(ethernet, ipv6, ports, new Uint8Array(3)),
  buildIcmp(ethernet, ipv4, { type: 8, code: 0, body: new Uint8Array(4) }),
  buildNeighbour(ethernet, ipv6, { target: 9n, sourceMac: 5n }),
  buildLldp({ ...lldp, source: 1n, ttl: 120 }),
] as const;

describe('frames', () => {
  it('reads what it builds', () => {
    const frames = samples.map(parseFrame);
    expect(frames).toMatchObject([
      { ...ethernet, vlans: [{ id: 500, priority: 0 }], arp },
      { ip: { ...ipv4, protocol: 6, ttl: 64 }, transport: ports },
      { ip: { ...ipv6, protocol: 17 }, transport: ports },
      { icmp: { type: 8, body: new Uint8Array(4) } },
      { ip: { ttl: 255 }, neighbour: { target: 9n, sourceMac: 5n } },
      { destination: packet.LLDP_MAC },
    ]);
    expect(frames.map((frame) => frame && parseLldp(frame)).filter(Boolean)).toEqual([lldp]);
  });

  it('leaves out a header that is cut short', () => {
    expect(parseFrame(samples[1].subarray(0, 13))).toBeUndefined();
    expect(parseFrame(samples[1].subarray(0, 33))).not.toHaveProperty('ip');
    expect(parseFrame(samples[1].subarray(0, 53))).not.toHaveProperty('transport');
  });

  it('refuses LLDP text that does not fit its TLV', () => {
    expect(() => buildLldp({ ...lldp, description: 'x'.repeat(256), source: 1n, ttl: 1 })).toThrow(/0 to 255 bytes/);
  });

  it('survives any damage', () => {
    const edits = fc.array(fc.tuple(fc.nat(90), fc.nat(255)));
    const survives = fc.property(fc.constantFrom(...samples), edits, fc.nat(100), (sample, changes, length) => {
      const bytes = sample.slice(0, length);
      for (const [at, byte] of changes) bytes[at] = byte;
      const frame = parseFrame(bytes);
      if (frame) parseLldp(frame);
      return (frame === undefined) === bytes.length < 14;
    });
    fc.assert(survives, { seed: 1, numRuns: 5000 });
  });

  it('adjusts checksums to what building afresh gives', () => {
    const address = fc.bigInt(0n, 0xffff_ffffn);
    const agrees = fc.property(fc.constantFrom(buildTcp, buildUdp), address, (build, source) => {
      const [before, fresh] = [build(ethernet, ipv4, ports), build(ethernet, { ...ipv4, source }, ports)];
      const after = before.slice();
      after.set(fresh.subarray(26, 30), 26);
      const { network, ip } = layoutOf(before);
      if (ip) adjustChecksums(before, after, network, ip);
      expect(after).toEqual(fresh);
    });
    fc.assert(agrees, { seed: 1, numRuns: 500 });
  });
});
