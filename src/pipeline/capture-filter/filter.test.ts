import { expect, test } from 'vitest';
import { FRAMES } from '../../packet/frames.testkit.ts';
import { buildUdp } from '../../packet/index.ts';
import { parseCaptureFilter } from './index.ts';

const kept = (filter: string) => FRAMES.flatMap((frame, index) => (parseCaptureFilter(filter)(frame) ? index : []));

test.each([
  ['tcp', [0, 1, 6, 7, 12, 13]],
  ['tcp,tp_dst=443', [0, 6]],
  ['tcp, tp_dst=443 nw_src=10.0.2.0/24', [6]],
  ['tcp6 and not tcp6,tcp_flags=+syn', [13]],
  ['(udp,tp_dst=53)or(arp,arp_tpa=10.0.2.2)', [2, 5, 8]],
  ['tcp,tcp_flags=syn|ack||icmp6', [15]],
])('a match is a condition too: %s', (filter, frames) => {
  expect(kept(filter)).toEqual(frames);
});

test('an empty filter keeps all, and conditions look past a tag', () => {
  expect(kept(' ')).toHaveLength(FRAMES.length);
  const ip = { version: 4, source: 1n, destination: 2n } as const;
  const tagged = buildUdp({ source: 1n, destination: 2n, vlan: 10 }, ip, { sourcePort: 1, destinationPort: 53 });
  const filters = ['port 53', 'vlan', 'vlan 10 and udp', 'dl_vlan=10', 'vlan 11', 'not vlan'];
  expect(filters.map((filter) => parseCaptureFilter(filter)(tagged))).toEqual([true, true, true, true, false, false]);
});

test.each([
  ['host', 'column 5: expected a value after host, but found the end'],
  ['tcp and', 'column 8: expected a condition, but found the end'],
  ['(tcp or udp', 'column 12: expected "and", "or" or ")", but found the end'],
  ['tcp udp', 'column 5: expected "and" or "or", but found "udp"'],
  ['host web1', 'column 6: expected an IP address, but found "web1"; names are not looked up'],
  ['host 02:00:00:00:00:01', 'write ether host for a MAC address'],
  ['net 10.0.0.1/8', 'column 5: the address has bits beyond its prefix'],
  ['port 65536', 'column 6: expected a port from 0 to 65535'],
  ['10.0.0.1', 'column 1: unknown word "10.0.0.1"; write host or port before it'],
  ['icmp or tcp,tp_dts=1', 'column 13: '],
  ['icmp or in_port=1', 'column 9: in_port is not in a frame'],
  ['tcp[13] & 2 != 0', "column 1: tcpdump's offsets and comparisons are not taken"],
  ['ip.addr == 10.0.0.1', "column 1: Wireshark's display filters are not taken"],
  ['('.repeat(1001), 'at most 1000 characters'],
])('a bad filter is refused at its place: %#', (filter, words) => {
  expect(() => parseCaptureFilter(filter)).toThrow(words);
});
