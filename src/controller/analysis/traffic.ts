/** Kinds of traffic between two stations, and the frames that stand for them. */

import { contains, prefixOf } from '../../config/prefix.ts';
import { formatProtocol, type ProtocolMatch } from '../../config/services/protocols.ts';
import type { Compiler } from '../../fabric/compiler.ts';
import type { SeenStation } from '../../fabric/network.ts';
import type { Speaker } from '../../fabric/tenant/model.ts';
import { routeTo } from '../../fabric/tenant/routers.ts';
import { formatMac } from '../../openflow/addresses.ts';
import {
  ARP_OPERATION,
  BROADCAST_MAC,
  buildArp,
  buildEthernet,
  buildIcmp,
  buildIp,
  buildTcp,
  buildUdp,
  IP_PROTOCOL,
  parseFrame,
  TCP_FLAG,
} from '../../packet/index.ts';
import { Packet } from '../../pipeline/index.ts';
import { ANY_PORT, UNNAMED_ETHERTYPE } from '../../pipeline/proof/index.ts';
import type { NamedStation } from '../network/observed/stations.ts';
import type { World } from './world.ts';

export interface Talker extends Pick<SeenStation, 'id' | 'mac' | 'dpid' | 'port' | 'vlan' | 'addresses'> {
  /** The station, if Weft only observes it. The `id` is then 0. */
  readonly observed?: NamedStation;
}

export interface IpTraffic {
  readonly version: 4 | 6;
  readonly protocol: number;
  /** For ICMP, the type and the code. */
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly dscp?: number;
  readonly isReply?: boolean;
}

/** `ethernet` stands for stations that have no address in common. */
export type Traffic = IpTraffic | 'arp' | 'ethernet';

export const ECHO = {
  4: { protocol: IP_PROTOCOL.icmp, request: 8, reply: 0 },
  6: { protocol: IP_PROTOCOL.icmpv6, request: 128, reply: 129 },
} as const;

export function ping(version: 4 | 6): IpTraffic {
  return { version, protocol: ECHO[version].protocol, sourcePort: ECHO[version].request, destinationPort: 0 };
}

export function isIcmp({ version, protocol }: Pick<IpTraffic, 'version' | 'protocol'>): boolean {
  return protocol === ECHO[version].protocol;
}

export function hasPorts(protocol: number | undefined): boolean {
  return protocol === IP_PROTOCOL.tcp || protocol === IP_PROTOCOL.udp;
}

/** The lowest ports of a protocol such as `tcp 443`; a ping for `ip`. */
export function trafficOf(match: ProtocolMatch, version: 4 | 6): IpTraffic {
  const { protocol, src_port = ANY_PORT, dst_port = ANY_PORT, icmp_type, icmp_code = 0 } = match;
  if (protocol === undefined) return ping(version);
  return isIcmp({ version, protocol })
    ? { version, protocol, sourcePort: icmp_type ?? ECHO[version].request, destinationPort: icmp_code }
    : { version, protocol, sourcePort: src_port, destinationPort: dst_port };
}

/** What must come back for the traffic to be of use, if anything. */
export function replyTo(traffic: Traffic): IpTraffic | undefined {
  if (typeof traffic === 'string') return undefined;
  const { request, reply } = ECHO[traffic.version];
  if (isIcmp(traffic)) return traffic.sourcePort === request ? { ...traffic, sourcePort: reply } : undefined;
  if (traffic.protocol !== IP_PROTOCOL.tcp) return undefined;
  return { ...traffic, sourcePort: traffic.destinationPort, destinationPort: traffic.sourcePort, isReply: true };
}

/** As far as `Traffic` can say what a packet is. */
export function trafficOfPacket(packet: Packet): Traffic {
  const { ip, transport, icmp, arp } = parseFrame(packet.bytes) ?? {};
  if (!ip) return arp ? 'arp' : 'ethernet';
  const { sourcePort = icmp?.type ?? ANY_PORT, destinationPort = icmp?.code ?? ANY_PORT } = transport ?? {};
  return { version: ip.version, protocol: ip.protocol, sourcePort, destinationPort, dscp: ip.dscp };
}

export function describeTraffic(traffic: Traffic): string {
  if (typeof traffic === 'string') return traffic;
  const { version, protocol, sourcePort, destinationPort, dscp } = traffic;
  const named = (port: number): number | undefined => (port === ANY_PORT ? undefined : port);
  const detail = isIcmp(traffic)
    ? { icmp_type: named(sourcePort), icmp_code: named(destinationPort) || undefined }
    : hasPorts(protocol) && { src_port: named(sourcePort), dst_port: named(destinationPort) };
  const isPing = isIcmp(traffic) && sourcePort === ECHO[version].request;
  const words = [isPing ? 'ping' : formatProtocol({ protocol, ...detail }), dscp && `dscp ${dscp}`];
  return [...words, version === 6 && 'over IPv6'].filter(Boolean).join(' ');
}

export function addressOf({ addresses }: Pick<Talker, 'addresses'>, version: 4 | 6): bigint | undefined {
  const text = addresses.find((address) => address.includes(':') === (version === 6));
  return text === undefined ? undefined : prefixOf(text).address;
}

/** The IP versions that both have an address of, IPv4 first. */
export function versionsOf(one: Talker, other: Talker): (4 | 6)[] {
  const speaks = ({ addresses }: Talker, version: 4 | 6): boolean =>
    addresses.some((address) => address.includes(':') === (version === 6));
  return ([4, 6] as const).filter((version) => speaks(one, version) && speaks(other, version));
}

/** A station keeps the addresses that it has given up, so any of them may be the one in use. The newest comes first. */
export function guisesOf<T extends Talker>(talker: T, version: 4 | 6): T[] {
  const addresses = talker.addresses.filter((address) => address.includes(':') === (version === 6));
  return addresses.length < 2 ? [talker] : addresses.map((address) => ({ ...talker, addresses: [address] })).reverse();
}

export function talkerName({ addresses, mac, observed }: Pick<Talker, 'addresses' | 'mac' | 'observed'>): string {
  return observed?.name ?? addresses.find((address) => !address.includes(':')) ?? addresses[0] ?? formatMac(mac);
}

/** The frame as `from` would send it, at its port. */
export function packetBetween(world: World, from: Talker, to: Talker, traffic: Traffic): Packet {
  return Packet.arriving(frameBetween(world, from, to, traffic), from.port);
}

/** The answer of `to` to an ARP request of `from`, at its port. */
export function arpReplyTo(from: Talker, to: Talker): Packet {
  const [senderIp = 0n, targetIp = 0n] = [addressOf(to, 4), addressOf(from, 4)];
  const answer = { operation: ARP_OPERATION.reply, senderMac: to.mac, senderIp, targetMac: from.mac, targetIp };
  return Packet.arriving(
    buildArp({ source: to.mac, destination: from.mac, vlan: to.vlan || undefined }, answer),
    to.port,
  );
}

function frameBetween(world: World, from: Talker, to: Talker, traffic: Traffic): Uint8Array {
  const version = typeof traffic === 'string' ? 4 : traffic.version;
  const [source, destination] = [addressOf(from, version) ?? 0n, addressOf(to, version) ?? 0n];
  const direct = { source: from.mac, destination: to.mac, vlan: from.vlan || undefined };
  if (traffic === 'ethernet') return buildEthernet(direct, UNNAMED_ETHERTYPE, new Uint8Array());
  if (traffic === 'arp') {
    const ask = { senderMac: from.mac, senderIp: source, targetMac: 0n, targetIp: destination };
    return buildArp({ ...direct, destination: BROADCAST_MAC }, { operation: ARP_OPERATION.request, ...ask });
  }
  const { protocol, dscp, isReply } = traffic;
  const ethernet = { ...direct, destination: (version === 4 && gatewayFor(world, from, to)?.mac) || to.mac };
  const ip = { version, source, destination, dscp };
  if (protocol === IP_PROTOCOL.udp) return buildUdp(ethernet, ip, traffic);
  if (protocol === IP_PROTOCOL.tcp)
    return buildTcp(ethernet, ip, { ...traffic, flags: TCP_FLAG.syn | (isReply ? TCP_FLAG.ack : 0) });
  if (!isIcmp(traffic)) return buildIp(ethernet, ip, protocol, otherHeader(traffic));
  return buildIcmp(ethernet, ip, { type: traffic.sourcePort, code: traffic.destinationPort, body: new Uint8Array(4) });
}

/** Of the other protocols, rules can look into SCTP alone. */
function otherHeader({ protocol, sourcePort, destinationPort }: IpTraffic): Uint8Array {
  const header = new Uint8Array(12);
  if (protocol === IP_PROTOCOL.sctp) new DataView(header.buffer).setUint32(0, sourcePort * 0x1_0000 + destinationPort);
  return header;
}

export type Gateway = Pick<Speaker, 'mac' | 'prefix'>;

/** What a host finds for a gateway that nothing answers for. */
export const UNRESOLVED_MAC = 0x02ff_ffff_fffcn;

/**
 * A host in the subnet of a vRouter keeps to that subnet and that address, whatever a job makes of them. Any other is
 * taken to send to another vBridge through a vRouter of its own.
 */
export function gatewayFor(world: World, from: Talker, to: Talker): Gateway | undefined {
  const [own, target] = [addressOf(from, 4) ?? 0n, addressOf(to, 4) ?? 0n];
  const [now, known] = [gatewaysOf(world.fabric, from, target), gatewaysOf(world.accustomed, from, target)];
  const usual = known.find(({ prefix }) => contains(prefix, own));
  if (usual && contains(usual.prefix, target)) return undefined;
  if (usual)
    return now.find(({ prefix }) => prefix.address === usual.prefix.address) ?? { ...usual, mac: UNRESOLVED_MAC };
  return world.attachmentAt(from, from.vlan)?.bridge === world.attachmentAt(to, to.vlan)?.bridge ? undefined : now[0];
}

/** Those with a route to the target come first. */
function gatewaysOf(fabric: Compiler, from: Talker, target: bigint): Speaker[] {
  const home = fabric.portMap.find(from, from.vlan);
  const routers = (home && fabric.tenant(home.vtn)?.routers) || [];
  return routers
    .toSorted((a, b) => Number(!routeTo(a, target)) - Number(!routeTo(b, target)))
    .flatMap(({ interfaces }) => interfaces.filter(({ bridge }) => bridge === home?.bridge));
}
