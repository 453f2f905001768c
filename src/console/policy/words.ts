/** Policy objects, each in a line. */
import type { Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { formatBitRate, formatPacketRate } from '../ui/format.ts';

export const PROTOCOL_NAMES: Readonly<Record<number, string>> = {
  6: 'TCP',
  17: 'UDP',
  1: 'ICMP',
  58: 'ICMPv6',
  132: 'SCTP',
};

type Part = string | false | undefined;
const join = (separator: string, ...parts: Part[]): string => parts.filter(Boolean).join(separator);
const named = (word: string, value: string | number | undefined): Part =>
  value !== undefined && value !== '' && `${word} ${value}`;

export function matchText(match: Attributes<'match'>): string {
  const end = (side: 'src' | 'dst'): string => {
    const ports = [match[`${side}_port`], match[`${side}_port_end`]].filter((port) => port !== undefined).join('–');
    return join(' ', match[`${side}_mac`], match[side], named('port', ports));
  };
  const { protocol, ethertype } = match;
  return (
    join(
      ' ',
      named('EtherType', ethertype === undefined ? undefined : `0x${ethertype.toString(16).padStart(4, '0')}`),
      protocol !== undefined && (PROTOCOL_NAMES[protocol] ?? `protocol ${protocol}`),
      named('type', match.icmp_type),
      named('code', match.icmp_code),
      named('from', end('src')),
      named('to', end('dst')),
      named('DSCP', match.dscp),
      named('VLAN priority', match.vlan_priority),
    ) || 'everything'
  );
}

export function flowListText(config: ConfigReader, name: string): string {
  return Array.from(listObjects(config, `flowlist:${name}`, 'match').values(), matchText).join('; ') || 'nothing';
}

function marksText({ priority, dscp }: { priority?: number; dscp?: number }): string {
  return join(', ', named('set priority', priority), named('set DSCP', dscp));
}

export function entryText({ action = 'pass', redirect, monitor, ...marks }: Attributes<'entry'>): string {
  return join(
    ', ',
    action === 'redirect' ? `redirect to ${redirect?.node} · ${redirect?.interface}` : action,
    marksText(marks),
    monitor && `while ${monitor} is healthy`,
  );
}

export function pathMapText({ policy, ageout }: Attributes<'path_map'>): string {
  const aging = ageout === 0 ? 'never ages out' : ageout !== undefined && `ages out after ${ageout} s`;
  return join(', ', policy ? `path policy ${policy}` : 'fewest hops', aging);
}

export function rateText({ unit, cir, pir, green, yellow, red }: Attributes<'rate'>): string {
  const speed = (rate: number): string => (unit === 'pps' ? formatPacketRate(rate) : formatBitRate(1000 * rate));
  const deed = (colour: typeof red, fallback: string): string =>
    colour?.action === 'penalty' ? marksText(colour) || 'mark' : (colour?.action ?? fallback);
  const peak = pir ?? cir;
  return join(
    '; ',
    deed(green, 'pass') !== 'pass' && deed(green, 'pass'),
    cir !== undefined && cir !== peak && `${deed(yellow, 'pass')} above ${speed(cir)}`,
    peak === undefined ? 'no limit' : `${deed(red, 'drop')} above ${speed(peak)}`,
  );
}

/** `vtn:red,vbridge:web,filter:in,entry:10` as `red · web · filter in · entry 10`. */
export function placeText(path: string): string {
  return path
    .split(',')
    .map((step) =>
      step.replace(/^(vtn|vbridge|vrouter|vexternal):/, '').replace(/^\w+:/, (kind) => kind.replace(/[_:]/g, ' ')),
    )
    .join(' · ');
}

export const PER_SWITCH = 'The limit is per switch: each one that the traffic enters by allows the full rate.';
