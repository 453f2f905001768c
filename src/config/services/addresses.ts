/** The addresses of a network, a host or an interface, in both families. */
import { formatIpv4, formatIpv6 } from '../../openflow/addresses.ts';
import { parsePrefix } from '../prefix.ts';
import { parseSpan, type Span } from './spans.ts';

export const AUTO_IPV6 = ['readable', 'binary', 'none'] as const;

/** The longest prefix that leaves room for what `auto_ipv6_hosts` adds. */
export const AUTO_IPV6_LENGTH = 64;

const ADDRESS_ATTRIBUTES = ['ip', 'range', 'ip6', 'range6'] as const;

export interface Addressed extends Partial<Record<(typeof ADDRESS_ATTRIBUTES)[number], string>> {
  auto_ipv6_hosts?: (typeof AUTO_IPV6)[number];
}

export interface Address {
  /** Where it comes from. */
  readonly attribute: keyof Addressed;
  readonly text: string;
  readonly span: Span;
}

const known = new WeakMap<Addressed, readonly Address[]>();

/** For a host, give its network: by `auto_ipv6_hosts`, that may lend it an IPv6 address. */
export function addressesOf(object: Addressed, network?: Addressed): readonly Address[] {
  const written = known.get(object) ?? writtenIn(object);
  known.set(object, written);
  const [only, other] = written;
  const made = network && only?.span.version === 4 && !other && automatic(only.span, object, network);
  return made ? [only, made] : written;
}

export function spansOf(object: Addressed, network?: Addressed): Span[] {
  return addressesOf(object, network).map(({ span }) => span);
}

function writtenIn(object: Addressed): Address[] {
  return ADDRESS_ATTRIBUTES.flatMap((attribute) => {
    const text = object[attribute] ?? '';
    const span = text && parseSpan(text);
    return span ? { attribute, text, span } : [];
  });
}

/** As in Netspoc, the network turns it on, and a host may then choose another way, or none. */
function automatic({ first, last }: Span, machine: Addressed, network: Addressed): Address | undefined {
  const { ip6 = '', auto_ipv6_hosts: usual = 'none' } = network;
  const way = usual === 'none' ? usual : (machine.auto_ipv6_hosts ?? usual);
  const prefix = way !== 'none' && parsePrefix(ip6);
  if (!prefix) return undefined;
  const lifted = (address: bigint): bigint => prefix.address | (way === 'binary' ? address : readable(address));
  const span: Span = { version: 6, first: lifted(first), last: lifted(last) };
  const text = machine.range ? `${formatIpv6(span.first)}-${formatIpv6(span.last)}` : formatIpv6(span.first);
  return { attribute: 'auto_ipv6_hosts', text, span };
}

/** 172.17.1.48 becomes ::172:17:1:48. */
function readable(address: bigint): bigint {
  const groups = formatIpv4(address).split('.');
  return BigInt(`0x${groups.map((digits) => digits.padStart(4, '0')).join('')}`);
}
