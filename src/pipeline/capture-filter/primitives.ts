/** The common primitives of pcap-filter(7), as tests of a packet. */
import { contains, networkOf, parsePrefix } from '../../config/prefix.ts';
import { parseMac } from '../../openflow/addresses.ts';
import { FIELDS, type Field, type FieldName } from '../../openflow/fields.ts';
import { VLAN_ID } from '../../openflow/match.ts';
import { fail, type Span, shown } from '../../openflow/text/error.ts';
import { BROADCAST_MAC, ETHERTYPE, IP_PROTOCOL, isMulticast } from '../../packet/index.ts';
import type { Packet } from '../packet.ts';

export type Test = (packet: Packet) => boolean;
export type Side = 'src' | 'dst';

/** The words before a value, as in `tcp dst port`. */
export interface Qualifiers {
  readonly protocol?: string;
  readonly side?: Side;
  readonly kind: string;
}

const hasType =
  (...types: number[]): Test =>
  ({ layout }) =>
    types.includes(layout.ethertype);
const carries =
  (protocol: number): Test =>
  ({ layout }) =>
    layout.ip?.protocol === protocol;

/** As in tcpdump, and unlike in a match, `tcp` is over either IP version. */
export const PROTOCOLS: ReadonlyMap<string, Test> = new Map<string, Test>([
  ['ether', () => true],
  ['ip', hasType(ETHERTYPE.ipv4)],
  ['ip6', hasType(ETHERTYPE.ipv6)],
  ['arp', hasType(ETHERTYPE.arp)],
  ['rarp', hasType(ETHERTYPE.rarp)],
  ['icmp', carries(IP_PROTOCOL.icmp)],
  ['icmp6', carries(IP_PROTOCOL.icmpv6)],
  ['tcp', carries(IP_PROTOCOL.tcp)],
  ['udp', carries(IP_PROTOCOL.udp)],
  ['sctp', carries(IP_PROTOCOL.sctp)],
]);

/** Those that take no value. */
export const FLAGS: ReadonlyMap<string, Test> = new Map<string, Test>([
  ['broadcast', (packet) => packet.read(FIELDS.eth_dst) === BROADCAST_MAC],
  ['multicast', (packet) => isMulticast(packet.read(FIELDS.eth_dst))],
  [
    'ip multicast',
    (packet) => packet.read(FIELDS.ip_dst) >> 28n === 0xen || packet.read(FIELDS.ipv6_dst) >> 120n === 0xffn,
  ],
  ['vlan', (packet) => packet.has('tag')],
]);

const SERVICES = new Map(
  Object.entries({ ssh: 22, smtp: 25, domain: 53, bootps: 67, bootpc: 68, http: 80, ntp: 123, bgp: 179, https: 443 }),
);

function numberIn(word: Span, most: number, what: string, text = word.text): number {
  if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= most) return Number(text);
  return fail(word, `expected ${what} from 0 to ${most}, but found ${shown(word.text)}`);
}

function either(side: Side | undefined, [source, destination]: readonly FieldName[]): Field[] {
  return [side !== 'dst' && source, side !== 'src' && destination].flatMap((name) => (name ? FIELDS[name] : []));
}

function onAny(when: Test, fields: readonly Field[], fits: (value: bigint) => boolean): Test {
  return (packet) => when(packet) && fields.some((field) => fits(packet.read(field)));
}

/** `net 10.1` is 10.1.0.0/16. */
function inFull(net: string): string {
  const { length } = net.split('.');
  return /^\d+(\.\d+){0,2}$/.test(net) ? `${net}${'.0'.repeat(4 - length)}/${8 * length}` : net;
}

function address(word: Span, { protocol, side, kind }: Qualifiers): Test {
  if (protocol === 'ether') {
    const mac = parseMac(word.text) ?? fail(word, `expected a MAC address, but found ${shown(word.text)}`);
    return onAny(
      () => true,
      either(side, ['eth_src', 'eth_dst']),
      (value) => value === mac,
    );
  }
  const hint = parseMac(word.text) === undefined ? 'names are not looked up' : 'write ether host for a MAC address';
  const prefix =
    parsePrefix(kind === 'net' ? inFull(word.text) : word.text) ??
    fail(word, `expected an IP address, but found ${shown(word.text)}; ${hint}`);
  if (kind === 'net' && networkOf(prefix) !== prefix.address) fail(word, 'the address has bits beyond its prefix');
  const fits = (value: bigint): boolean => contains(prefix, value);
  const isIp: Test = ({ layout }) => layout.ip?.version === prefix.version;
  if (prefix.version === 6) return onAny(isIp, either(side, ['ipv6_src', 'ipv6_dst']), fits);
  const inIp = onAny(isIp, either(side, ['ip_src', 'ip_dst']), fits);
  const inArp = onAny(({ layout }) => layout.arp !== undefined, either(side, ['arp_spa', 'arp_tpa']), fits);
  return (packet) => inIp(packet) || inArp(packet);
}

function ports(word: Span, { side, kind }: Qualifiers): Test {
  const [first = '', last = first] = kind === 'portrange' ? word.text.split(/-(.*)/s) : [word.text];
  const ends = [first, last].map((text) => SERVICES.get(text) ?? numberIn(word, 0xffff, 'a port', text));
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const tests = (['tcp', 'udp', 'sctp'] as const).map((name) =>
    onAny(
      ({ layout: { ip } }) => ip?.protocol === IP_PROTOCOL[name] && ip.hasTransport,
      either(side, [`${name}_src`, `${name}_dst`]),
      (value) => value >= low && value <= high,
    ),
  );
  return (packet) => tests.some((test) => test(packet));
}

function vlan(word: Span): Test {
  const id = BigInt(numberIn(word, Number(VLAN_ID), 'a VLAN'));
  return (packet) => packet.has('tag') && (packet.read(FIELDS.vlan_tci) & VLAN_ID) === id;
}

function length(word: Span, { kind }: Qualifiers): Test {
  const limit = numberIn(word, 0xffff, 'a length');
  return ({ bytes }) => (kind === 'less' ? bytes.length <= limit : bytes.length >= limit);
}

function proto(word: Span, { protocol }: Qualifiers): Test {
  const named = PROTOCOLS.get(word.text.replace(/^\\/, ''));
  if (named) return named;
  return protocol === 'ether' ? hasType(numberIn(word, 0xffff, 'a type')) : carries(numberIn(word, 255, 'a protocol'));
}

/** Those that take a value. */
export const KINDS: ReadonlyMap<string, (value: Span, qualifiers: Qualifiers) => Test> = new Map(
  Object.entries({
    host: address,
    net: address,
    port: ports,
    portrange: ports,
    vlan,
    proto,
    less: length,
    greater: length,
  }),
);
