/** The traffic that a trace is asked for, and its reply. */
import { parseProtocol, runsOver } from '../../../config/services/protocols.ts';
import { IP_PROTOCOL } from '../../../packet/index.ts';
import type { Packet } from '../../../pipeline/index.ts';
import {
  addressOf,
  arpReplyTo,
  packetBetween,
  replyTo,
  type Talker,
  type Traffic,
  talkerName,
  trafficOf,
  versionsOf,
} from '../traffic.ts';
import type { World } from '../world.ts';

const MOST_DSCP = 63;

/** Reads what `describeTraffic` prints. Without `over`, it is IPv4 if both have it. Throws a `SyntaxError`. */
export function trafficBetween(from: Talker, to: Talker, given: string): Traffic {
  const text = given.trim().replace(/\s+/g, ' ').toLowerCase();
  if (text === 'ethernet') return text;
  if (text === 'arp') {
    requireAddresses([from, to], 4);
    return text;
  }
  const [, kind = '', dscp, over] = /^(.*?)(?: dscp (\d+))?(?: over ipv([46]))?$/.exec(text) ?? [];
  if (!/^(ping$|ip$|tcp|udp|icmp|proto )/.test(kind))
    throw new SyntaxError('expected ping, arp, ethernet, or a protocol such as tcp 443, udp 53, icmp 8/0, proto 50');
  if (Number(dscp) > MOST_DSCP) throw new SyntaxError(`a DSCP is 0 to ${MOST_DSCP}`);
  const match = kind === 'ping' ? {} : parseProtocol(kind);
  if (match.src_port_end || match.dst_port_end) throw new SyntaxError('a packet has one port, not a range');
  const choices = over
    ? [over === '6' ? (6 as const) : (4 as const)]
    : [...versionsOf(from, to), 4 as const, 6 as const];
  const version = choices.find((one) => runsOver(match, one));
  if (!version) throw new SyntaxError('icmp runs over IPv4, and icmpv6 over IPv6');
  requireAddresses([from, to], version);
  return { ...trafficOf(match, version), dscp: dscp ? Number(dscp) : undefined };
}

function requireAddresses(talkers: readonly Talker[], version: 4 | 6): void {
  const without = talkers.find((talker) => addressOf(talker, version) === undefined);
  if (without) throw new SyntaxError(`${talkerName(without)} has no known IPv${version} address; ethernet needs none`);
}

/** What `to` would send back, if this traffic has a reply. */
export function replyPacket(world: World, from: Talker, to: Talker, traffic: Traffic): Packet | undefined {
  if (traffic === 'arp') return arpReplyTo(from, to);
  const isUdp = traffic !== 'ethernet' && traffic.protocol === IP_PROTOCOL.udp;
  const reply = isUdp
    ? { ...traffic, sourcePort: traffic.destinationPort, destinationPort: traffic.sourcePort }
    : replyTo(traffic);
  return reply && packetBetween(world, to, from, reply);
}
