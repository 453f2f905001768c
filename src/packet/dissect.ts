/** A frame in words: one line for a list, and its headers one by one. Nothing throws, whatever the bytes. */
import { formatIpv4, formatIpv6, formatMac } from '../openflow/addresses.ts';
import { readNumber } from './bytes.ts';
import { type Arp, type Frame, type Ip, parseFrame } from './frame.ts';
import { type IpLayout, layoutOf } from './layout.ts';
import { ARP_OPERATION, ETHERTYPE, IP_PROTOCOL } from './numbers.ts';

export interface Layer {
  readonly name: string;
  readonly fields: Readonly<Record<string, string>>;
}

export interface Dissection {
  readonly source: string;
  readonly destination: string;
  /** The innermost that is known. */
  readonly protocol: string;
  readonly summary: string;
  readonly layers: readonly Layer[];
}

/** A header, and what the list says if it is the last. */
interface Reading extends Layer {
  readonly summary: string;
}

type Names = Readonly<Record<number, string>>;

// biome-ignore format: tables
const NAMES = {
  ethertype: { 1535: 'IEEE 802.3', 2048: 'IPv4', 2054: 'ARP', 32821: 'RARP', 34525: 'IPv6', 34825: 'LACP',
    34887: 'MPLS', 34888: 'MPLS', 34958: 'EAPOL', 35020: 'LLDP', 35074: 'CFM', 35151: 'NSH' },
  protocol: { 1: 'ICMP', 2: 'IGMP', 6: 'TCP', 17: 'UDP', 47: 'GRE', 50: 'ESP', 51: 'AH', 58: 'ICMPv6', 89: 'OSPF',
    112: 'VRRP', 132: 'SCTP' },
  udp: { 53: 'DNS', 67: 'DHCP', 68: 'DHCP', 123: 'NTP', 546: 'DHCPv6', 547: 'DHCPv6', 3784: 'BFD', 4789: 'VXLAN',
    5353: 'mDNS', 6081: 'Geneve', 6343: 'sFlow' },
  icmp4: { 0: 'Echo reply', 3: 'Destination unreachable', 5: 'Redirect', 8: 'Echo request', 11: 'Time exceeded' },
  icmp6: { 1: 'Destination unreachable', 2: 'Packet too big', 3: 'Time exceeded', 128: 'Echo request',
    129: 'Echo reply', 130: 'Multicast listener query', 133: 'Router solicitation', 134: 'Router advertisement',
    135: 'Neighbour solicitation', 136: 'Neighbour advertisement', 137: 'Redirect', 143: 'Multicast listener report' },
  unreachable4: { 0: 'network', 1: 'host', 2: 'protocol', 3: 'port', 4: 'fragmentation needed', 13: 'prohibited' },
  unreachable6: { 0: 'no route', 1: 'prohibited', 3: 'address', 4: 'port' },
} satisfies Record<string, Names>;

const TCP_FLAGS = ['FIN', 'SYN', 'RST', 'PSH', 'ACK', 'URG', 'ECE', 'CWR'];
const UDP_HEADER = 8;

const hex = (value: number): string => `0x${value.toString(16).padStart(4, '0')}`;
const nameIn = (table: keyof typeof NAMES, value: number): string | undefined => (NAMES[table] as Names)[value];
const addressIn = ({ version }: Ip, address: bigint): string => (version === 4 ? formatIpv4 : formatIpv6)(address);

function reading(name: string, summary: string, given: Record<string, string | number | undefined>): Reading {
  const known = Object.entries(given).filter(([, value]) => value !== undefined);
  return { name, summary, fields: Object.fromEntries(known.map(([label, value]) => [label, String(value)])) };
}

function readArp({ operation, senderIp, senderMac, targetIp, targetMac }: Arp, name: string): Reading {
  const [sender, target] = [formatIpv4(senderIp), formatIpv4(targetIp)];
  const summaries: Names = {
    [ARP_OPERATION.request]: sender === target ? `Announcing ${sender}` : `Who has ${target}? Tell ${sender}`,
    [ARP_OPERATION.reply]: `${sender} is at ${formatMac(senderMac)}`,
  };
  return reading(name, summaries[operation] ?? `Operation ${operation}`, {
    Operation: operation,
    'Sender MAC': formatMac(senderMac),
    'Sender IP': sender,
    'Target MAC': formatMac(targetMac),
    'Target IP': target,
  });
}

function readIcmp({ icmp, neighbour }: Frame, { version }: Ip, name: string): Reading[] {
  if (!icmp) return [];
  const { type, code, body } = icmp;
  const kind = nameIn(`icmp${version}`, type) ?? `Type ${type}, code ${code}`;
  const [id, sequence] = kind.startsWith('Echo') ? [readNumber(body, 0, 2), readNumber(body, 2, 2)] : [];
  const target = neighbour && formatIpv6(neighbour.target);
  const details = [
    id !== undefined && `, id ${id}, seq ${sequence}`,
    target && ` for ${target}`,
    kind.endsWith('unreachable') && ` (${nameIn(`unreachable${version}`, code) ?? `code ${code}`})`,
  ];
  const fields = { Type: type, Code: code, Identifier: id, Sequence: sequence, Target: target };
  return [reading(name, kind + details.filter(Boolean).join(''), fields)];
}

/** `size` is that of the segment as it was sent, of which the frame may have only the start. */
function readTransport({ transport }: Frame, segment: Uint8Array, size: number, name: string): Reading[] {
  if (!transport) return [];
  const { sourcePort, destinationPort, flags } = transport;
  const [way, ports] = [
    `${sourcePort} → ${destinationPort}`,
    { 'Source port': sourcePort, 'Destination port': destinationPort },
  ];
  if (name === 'UDP') {
    const data = Math.max(readNumber(segment, 4, 2) - UDP_HEADER, 0);
    const service = nameIn('udp', destinationPort) ?? nameIn('udp', sourcePort);
    return [reading(name, `${way}${service ? ` (${service})` : ''}, ${data} bytes`, { ...ports, 'Data bytes': data })];
  }
  if (flags === undefined) return [reading(name, way, ports)];
  const set = TCP_FLAGS.filter((_, bit) => flags & (1 << bit)).join(', ');
  const [sequence, data] = [readNumber(segment, 4, 4), Math.max(size - 4 * (readNumber(segment, 12, 1) >> 4), 0)];
  return [
    reading(name, `${way} [${set}], seq ${sequence}, ${data} bytes`, {
      ...ports,
      Flags: set || 'none',
      Sequence: sequence,
      Acknowledgement: readNumber(segment, 8, 4),
      Window: readNumber(segment, 14, 2),
      'Data bytes': data,
    }),
  ];
}

function readIp(frame: Frame, ip: Ip, bytes: Uint8Array, { payload }: IpLayout): Reading[] {
  const { version, protocol, ttl, dscp, fragment } = ip;
  const name = nameIn('protocol', protocol);
  const length = version === 4 ? readNumber(frame.payload, 2, 2) : 40 + readNumber(frame.payload, 4, 2);
  const size = length - (payload - (bytes.length - frame.payload.length));
  const summary = `${name ?? `Protocol ${protocol}`}${fragment ? `, a ${fragment} fragment` : ''}`;
  return [
    reading(`IPv${version}`, summary, {
      Source: addressIn(ip, ip.source),
      Destination: addressIn(ip, ip.destination),
      Protocol: name ? `${protocol} (${name})` : protocol,
      [version === 4 ? 'TTL' : 'Hop limit']: ttl,
      DSCP: dscp,
      Length: length,
      Fragment: fragment,
    }),
    ...readIcmp(frame, ip, name ?? ''),
    ...readTransport(frame, bytes.subarray(payload), size, name ?? ''),
  ];
}

export function dissect(bytes: Uint8Array): Dissection {
  const frame = parseFrame(bytes);
  if (!frame)
    return { source: '', destination: '', protocol: '', summary: 'Shorter than an Ethernet header', layers: [] };
  const { vlans, ethertype, arp, ip } = frame;
  const [from, to, type] = [formatMac(frame.source), formatMac(frame.destination), nameIn('ethertype', ethertype)];
  const { ip: places } = layoutOf(bytes);
  const inner = arp ? [readArp(arp, type ?? '')] : ip && places ? readIp(frame, ip, bytes, places) : [];
  const typeText = ethertype === ETHERTYPE.none ? type : `${hex(ethertype)}${type ? ` (${type})` : ''}`;
  const outer = [
    reading('Ethernet', '', { Source: from, Destination: to, Type: typeText }),
    ...vlans.map(({ id, priority }) => reading('VLAN', '', { ID: id, Priority: priority })),
  ];
  const last = inner.at(-1);
  return {
    source: ip ? addressIn(ip, ip.source) : from,
    destination: ip ? addressIn(ip, ip.destination) : to,
    protocol: last?.name ?? type ?? 'Ethernet',
    summary: vlans.map(({ id }) => `VLAN ${id}: `).join('') + (last?.summary ?? `Type ${typeText}`),
    layers: [...outer, ...inner].map(({ name, fields }) => ({ name, fields })),
  };
}

/** A UDP datagram's destination port and data. */
export function datagramIn(bytes: Uint8Array): { port: number; data: Uint8Array } | undefined {
  const { ip } = layoutOf(bytes);
  if (!ip?.hasTransport || ip.protocol !== IP_PROTOCOL.udp) return undefined;
  return { port: readNumber(bytes, ip.payload + 2, 2), data: bytes.subarray(ip.payload + UDP_HEADER, ip.end) };
}
