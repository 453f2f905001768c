/** A packet that fits a match. */
import { FIELDS, type FieldName } from '../openflow/fields.ts';
import { maskOf, termOf } from '../openflow/match.ts';
import type { Match } from '../openflow/model.ts';
import { buildArp, buildEthernet, buildIp, buildTcp, buildUdp, ETHERTYPE, IP_PROTOCOL } from '../packet/index.ts';
import { Packet } from './packet.ts';

/** What the match does not ask for is zero, as in `ovs-appctl ofproto/trace`. */
export function specimenOf(match: Match): Packet {
  const number = (name: FieldName, otherwise = 0): number => Number(termOf(match, name)?.value ?? otherwise);
  const blank = Packet.arriving(blankFrame(number('eth_type'), number('nw_proto')), 0);
  return match.reduce(
    (packet, term) => (term.field === FIELDS.eth_type ? packet : packet.with(term.field, term.value, maskOf(term))),
    blank,
  );
}

function blankFrame(ethertype: number, protocol: number): Uint8Array {
  const ethernet = { source: 0n, destination: 0n };
  if (ethertype === ETHERTYPE.arp)
    return buildArp(ethernet, { operation: 0, senderMac: 0n, senderIp: 0n, targetMac: 0n, targetIp: 0n });
  if (ethertype !== ETHERTYPE.ipv4 && ethertype !== ETHERTYPE.ipv6)
    return buildEthernet(ethernet, ethertype, new Uint8Array(46));
  const ip = { version: ethertype === ETHERTYPE.ipv4 ? 4 : 6, source: 0n, destination: 0n, ttl: 0 } as const;
  const ports = { sourcePort: 0, destinationPort: 0, flags: 0 };
  if (protocol === IP_PROTOCOL.tcp) return buildTcp(ethernet, ip, ports);
  return protocol === IP_PROTOCOL.udp
    ? buildUdp(ethernet, ip, ports)
    : buildIp(ethernet, ip, protocol, new Uint8Array(24));
}
