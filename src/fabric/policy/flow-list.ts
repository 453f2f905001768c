/** Turns a flow list into OpenFlow matches. */
import { netmaskOf, prefixOf } from '../../config/prefix.ts';
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects, readObject } from '../../config/tree.ts';
import { parseMac } from '../../openflow/addresses.ts';
import { ETHERTYPE, IP_PROTOCOL } from '../../packet/index.ts';
import type { Fields } from '../rules/vocabulary.ts';

export interface FlowList {
  readonly ipv6: boolean;
  readonly matches: readonly (readonly [number: string, match: Attributes<'match'>])[];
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

/** A match that contradicts itself, such as ARP with a port, gives none. The VLAN priority comes as a tag's bits. */
export function alternativesOf({ ipv6, matches }: FlowList): Alternative[] {
  return matches.flatMap(([number, match]) => {
    const { src_mac, dst_mac, ethertype, vlan_priority, ...upper } = match;
    const link: Fields = {
      ...(src_mac && { eth_src: parseMac(src_mac) }),
      ...(dst_mac && { eth_dst: parseMac(dst_mac) }),
      ...(ethertype !== undefined && { eth_type: ethertype }),
      ...(vlan_priority !== undefined && { vlan_pcp: vlan_priority }),
    };
    if (Object.values(upper).every((value) => value === undefined)) return [{ number, fields: link }];
    const type = ipv6 ? ETHERTYPE.ipv6 : ETHERTYPE.ipv4;
    if ((ethertype ?? type) !== type) return [];
    return transportsOf(match, ipv6).map((transport) => ({
      number,
      fields: { ...link, eth_type: type, ...networkOf(match, ipv6), ...transport },
    }));
  });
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
