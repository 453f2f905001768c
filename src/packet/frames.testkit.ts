/** Frames of many kinds, between a few addresses and ports. */
import { prefixOf } from '../config/prefix.ts';
import { BROADCAST_MAC, buildArp, buildEthernet, buildIcmp, buildIp, buildTcp, buildUdp, TCP_FLAG } from './index.ts';

const [A, B] = [0x0200_0000_0001n, 0x0200_0000_0002n];
const ENDS = [
  ['10.0.1.1', '10.0.2.2', A, B],
  ['10.0.2.2', '192.0.2.9', B, A],
  ['2001:db8::1', '2001:db8:1::2', A, 0x3333_0000_0001n],
] as const;

export const FRAMES: readonly Uint8Array[] = ENDS.flatMap(([from, to, source, destination]) => {
  const ethernet = { source, destination };
  const ip = { version: prefixOf(from).version, source: prefixOf(from).address, destination: prefixOf(to).address };
  const asking = { operation: 1, senderMac: source, senderIp: ip.source, targetMac: 0n, targetIp: ip.destination };
  return [
    buildTcp(ethernet, ip, { sourcePort: 40_000, destinationPort: 443, flags: TCP_FLAG.syn }),
    buildTcp(ethernet, ip, { sourcePort: 22, destinationPort: 8080 }, new Uint8Array(200)),
    buildUdp(ethernet, ip, { sourcePort: 5000, destinationPort: 53 }, new Uint8Array(30)),
    buildIcmp(ethernet, ip, { type: ip.version === 4 ? 8 : 128, code: 0, body: Uint8Array.of(0, 7, 0, 9) }),
    buildIp(ethernet, ip, 47, new Uint8Array(8)),
    ip.version === 4
      ? buildArp({ source, destination: BROADCAST_MAC }, asking)
      : buildEthernet(ethernet, 0x88cc, new Uint8Array()),
  ];
});
