/** Turns a flow list into OpenFlow matches. */
import { netmaskOf, type Prefix, prefixOf } from '../../config/prefix.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { parseMac } from '../../openflow/addresses.ts';
import { matchOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';
import { ETHERTYPE, IP_PROTOCOL } from '../../packet/index.ts';
import { classBits } from '../layout.ts';
import { type Fields, joined } from '../rules/vocabulary.ts';

export const SIDES = ['src', 'dst'] as const;
export type Side = (typeof SIDES)[number];

/** The bits that stand for a set of addresses. See address-classes.ts. */
export interface ClassBits {
  readonly value: number;
  readonly mask: number;
}

export type Addresses = readonly (Prefix | ClassBits)[];

/** With `between`, it takes only what goes from any of some addresses to any of others. */
type Entry = readonly [number: string, match: Attributes<'match'>, between?: Readonly<Record<Side, Addresses>>];

export interface FlowList {
  readonly ipv6: boolean;
  readonly matches: readonly Entry[];
}

/** One OpenFlow match, and the number of the flow list's match that it is part of. */
export interface Alternative {
  readonly number: string;
  readonly fields: Fields;
}

export const EVERYTHING: FlowList = { ipv6: false, matches: [['', {}]] };

const TRANSPORTS = ['tcp', 'udp'] as const;
const WITH_PORTS = [...TRANSPORTS, 'sctp'] as const;

export function readFlowList(config: ConfigReader, name: string | undefined): FlowList {
  if (!name) return EVERYTHING;
  const ipv6 = readObject(config, '', 'flowlist', name)?.ip_version === 'ipv6';
  return { ipv6, matches: [...listObjects(config, `flowlist:${name}`, 'match')] };
}

export function alternativesOf({ ipv6, matches }: FlowList): Alternative[] {
  return matches.flatMap(([number, match, between]) => {
    let product = fieldsOf(match, ipv6);
    for (const side of SIDES) {
      const addresses = between?.[side].map((one) => addressFields(side, one));
      if (addresses) product = product.flatMap((fields) => addresses.map((address) => joined(fields, address)));
    }
    return product.map((fields) => ({ number, fields }));
  });
}

export function matchesOf(list: FlowList): Match[] {
  return alternativesOf(list).map(({ fields }) => matchOf(fields));
}

export function addressFields(side: Side, address: Prefix | ClassBits): Fields {
  return 'mask' in address
    ? { metadata: classBits(address) }
    : { [`ip_${side}`]: [address.address, netmaskOf(address)] };
}

/** How many alternatives a match has, found without making them. */
export function countOfMatch(match: Attributes<'match'>, ipv6: boolean): number {
  const { src_port, src_port_end, dst_port, dst_port_end } = match;
  const single = fieldsOf({ ...match, src_port_end: src_port, dst_port_end: dst_port }, ipv6);
  return single.length * portMasks(src_port, src_port_end).length * portMasks(dst_port, dst_port_end).length;
}

interface Counts {
  /** By match. */
  readonly each: readonly number[];
  readonly all: number;
  /** At least as many as take any Ethertype. */
  readonly untyped: number;
}

const counted = new WeakMap<FlowList, Counts>();

export function countOf(list: FlowList): Counts {
  const known = counted.get(list);
  if (known) return known;
  const each = list.matches.map(
    ([, match, between]) => countOfMatch(match, list.ipv6) * (between ? between.src.length * between.dst.length : 1),
  );
  const untyped = list.matches.filter(([, match]) => !(match.ethertype ?? match.src ?? match.dst ?? match.protocol));
  const counts = { each, all: each.reduce((sum, count) => sum + count, 0), untyped: untyped.length };
  return counted.set(list, counts) && counts;
}

/** Lists that between them match the same, each with about `most` alternatives. One match's ports are never split. */
export function* piecesOf(list: FlowList, most: number): Iterable<FlowList> {
  const { each } = countOf(list);
  let [matches, count]: [Entry[], number] = [[], 0];
  for (const [index, whole] of list.matches.entries()) {
    for (const [entry, size] of halves(whole, each[index] ?? 0, most)) {
      if (count > 0 && count + size > most) {
        yield { ...list, matches };
        [matches, count] = [[], 0];
      }
      matches.push(entry);
      count += size;
    }
  }
  if (count > 0) yield { ...list, matches };
}

function* halves(entry: Entry, size: number, most: number): Iterable<readonly [Entry, number]> {
  const [number, match, between] = entry;
  const side = SIDES.find((one) => size > most && between && between[one].length > 1);
  if (!side || !between) {
    if (size > 0) yield [entry, size];
    return;
  }
  const all = between[side];
  for (const half of [all.slice(0, all.length >> 1), all.slice(all.length >> 1)])
    yield* halves([number, match, { ...between, [side]: half }], (size / all.length) * half.length, most);
}

/** A match that contradicts itself, such as ARP with a port, gives none. The VLAN priority comes as a tag's bits. */
function fieldsOf(match: Attributes<'match'>, ipv6: boolean): Fields[] {
  const { src_mac, dst_mac, ethertype, vlan_priority, ...upper } = match;
  const link: Fields = {
    ...(src_mac && { eth_src: parseMac(src_mac) }),
    ...(dst_mac && { eth_dst: parseMac(dst_mac) }),
    ...(ethertype !== undefined && { eth_type: ethertype }),
    ...(vlan_priority !== undefined && { vlan_pcp: vlan_priority }),
  };
  if (Object.values(upper).every((value) => value === undefined)) return [link];
  const type = ipv6 ? ETHERTYPE.ipv6 : ETHERTYPE.ipv4;
  if ((ethertype ?? type) !== type) return [];
  const network = { ...link, eth_type: type, ...networkOf(match, ipv6) };
  return transportsOf(match, ipv6).map((transport) => ({ ...network, ...transport }));
}

function networkOf({ src, dst, dscp }: Attributes<'match'>, ipv6: boolean): Fields {
  const masked = (text: string): readonly [bigint, bigint] => [prefixOf(text).address, netmaskOf(prefixOf(text))];
  return {
    ...(src && { [ipv6 ? 'ipv6_src' : 'ip_src']: masked(src) }),
    ...(dst && { [ipv6 ? 'ipv6_dst' : 'ip_dst']: masked(dst) }),
    ...(dscp !== undefined && { ip_dscp: dscp }),
  };
}

/** Ports without a protocol mean TCP and UDP. */
function transportsOf(match: Attributes<'match'>, ipv6: boolean): Fields[] {
  const { protocol, icmp_type, icmp_code } = match;
  const hasPorts = (match.src_port ?? match.dst_port) !== undefined;
  if ((icmp_type ?? icmp_code) !== undefined) {
    const name = ipv6 ? 'icmpv6' : 'icmp';
    if (hasPorts || (protocol ?? IP_PROTOCOL[name]) !== IP_PROTOCOL[name]) return [];
    const type = icmp_type !== undefined && { [`${name}_type`]: icmp_type };
    return [{ nw_proto: IP_PROTOCOL[name], ...type, ...(icmp_code !== undefined && { [`${name}_code`]: icmp_code }) }];
  }
  if (!hasPorts) return [protocol ? { nw_proto: protocol } : {}];
  const names = protocol ? WITH_PORTS.filter((name) => IP_PROTOCOL[name] === protocol) : TRANSPORTS;
  const [sources, destinations] = [
    portMasks(match.src_port, match.src_port_end),
    portMasks(match.dst_port, match.dst_port_end),
  ];
  return names.flatMap((name) =>
    sources.flatMap((source) =>
      destinations.map((destination) => ({
        nw_proto: IP_PROTOCOL[name],
        [`${name}_src`]: source,
        [`${name}_dst`]: destination,
      })),
    ),
  );
}

/** The fewest values with masks that cover a range of ports: 30 at most. */
export function portMasks(first: number | undefined, last = first): (readonly [value: number, mask: number])[] {
  if (first === undefined || last === undefined) return [[0, 0]];
  const masks: (readonly [number, number])[] = [];
  for (let port = first, size = 0; port <= last; port += size) {
    size = port & -port || 0x10000;
    while (port + size - 1 > last) size /= 2;
    masks.push([port, 0xffff & ~(size - 1)]);
  }
  return masks;
}
