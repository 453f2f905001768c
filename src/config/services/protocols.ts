/** A rule's `prt`: `ip`, `tcp 1024-65535:22`, `icmp 8/0`, `proto 50`. */
import type { z } from 'zod';
import type { POLICY_ATTRIBUTES } from '../policy-schema.ts';

export type ProtocolMatch = Omit<z.output<typeof POLICY_ATTRIBUTES.match>, 'src' | 'dst'>;

const NUMBERS = { icmp: 1, tcp: 6, udp: 17, icmpv6: 58 } as const;
const NAMES = new Map<number | undefined, string>(Object.entries(NUMBERS).map(([name, number]) => [number, name]));
const ECHO = { request: 8, reply: 0 } as const;
/** RFC 792 and 950: echo, timestamp, information and address mask. */
const ICMP_REPLIES = new Map([
  [ECHO.request as number, ECHO.reply as number],
  [13, 14],
  [15, 16],
  [17, 18],
]);

const PORTS = /^(tcp|udp)(?: (?:(\d+)(?:-(\d+))?:)?(\d+)(?:-(\d+))?)?$/;
const ICMP = /^(icmp|icmpv6)(?: (\d+)(?:\/(\d+))?)?$/;

/** Throws a `SyntaxError` with the cause. */
export function parseProtocol(given: string): ProtocolMatch {
  const text = given
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/ ?([-:/]) ?/g, '$1');
  if (text === 'ip') return {};
  const [, transport, srcFirst, srcLast, dstFirst, dstLast] = PORTS.exec(text) ?? [];
  if (transport === 'tcp' || transport === 'udp')
    return { protocol: NUMBERS[transport], ...ports('src', srcFirst, srcLast), ...ports('dst', dstFirst, dstLast) };
  const [, icmp, type, code] = ICMP.exec(text) ?? [];
  if (icmp === 'icmp' || icmp === 'icmpv6') {
    return {
      protocol: NUMBERS[icmp],
      ...(type && { icmp_type: bounded('an ICMP type', type, 0, 255) }),
      ...(code && { icmp_code: bounded('an ICMP code', code, 0, 255) }),
    };
  }
  const [, number] = /^proto (\d+)$/.exec(text) ?? [];
  if (number) return { protocol: bounded('a protocol number', number, 1, 255) };
  if (/^protocol(group)?:/.test(text)) throw new SyntaxError('Weft has no named protocols; write it out, as in tcp 80');
  throw new SyntaxError('expected a protocol such as ip, tcp 80, udp 1000-2000, tcp 1024-65535:22, icmp 8/0, proto 50');
}

function bounded(what: string, digits: string, least: number, most: number): number {
  const value = Number(digits);
  if (value < least || value > most) throw new SyntaxError(`${what} is ${least} to ${most}`);
  return value;
}

function ports(side: 'src' | 'dst', from: string | undefined, to = from): ProtocolMatch {
  if (!from || !to) return {};
  const [first, last] = [bounded('a port', from, 1, 0xffff), bounded('a port', to, 1, 0xffff)];
  if (first > last) throw new SyntaxError('the range of ports ends before it starts');
  if (first === 1 && last === 0xffff) return {};
  return { [`${side}_port`]: first, ...(last > first && { [`${side}_port_end`]: last }) };
}

export function formatProtocol(match: ProtocolMatch): string {
  if (match.protocol === undefined) return 'ip';
  const joined = (separator: string, ...parts: (number | undefined)[]): string =>
    parts.filter((part) => part !== undefined).join(separator);
  const [src, dst] = [joined('-', match.src_port, match.src_port_end), joined('-', match.dst_port, match.dst_port_end)];
  const detail = src ? `${src}:${dst || '1-65535'}` : dst || joined('/', match.icmp_type, match.icmp_code);
  return `${NAMES.get(match.protocol) ?? `proto ${match.protocol}`} ${detail}`.trim();
}

/** ICMP belongs to IPv4, and ICMPv6 to IPv6. */
export function runsOver({ protocol }: ProtocolMatch, version: 4 | 6): boolean {
  return protocol !== (version === 4 ? NUMBERS.icmpv6 : NUMBERS.icmp);
}

/** What comes back over IPv4, if anything does. */
export function replyTo(match: ProtocolMatch): ProtocolMatch | undefined {
  if (match.protocol === NUMBERS.icmp) {
    const icmp_type = ICMP_REPLIES.get(match.icmp_type ?? ECHO.request);
    return icmp_type === undefined ? undefined : { protocol: NUMBERS.icmp, icmp_type };
  }
  const swapped = (field: string): string => field.replace(/^(src|dst)/, (side) => (side === 'src' ? 'dst' : 'src'));
  return Object.fromEntries(Object.entries(match).map(([field, value]) => [swapped(field), value]));
}
