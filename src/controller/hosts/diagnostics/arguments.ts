/** The kinds of argument. Each value becomes words of its own in a JSON list, so no shell or quoting is involved. */
import ipaddr from 'ipaddr.js';
import { formatMac, parseMac } from '../../../openflow/addresses.ts';
import { BFD, BOND_LIST, CFM, LOG_LEVELS, NAMES, PORTS } from './outputs.ts';
import type { TableReader } from './tables.ts';

/** Names that exist on the host: a column of a command's output. */
export interface Listing {
  readonly command: string;
  names(text: string): string[];
}

export interface Argument {
  readonly name: string;
  readonly label: string;
  readonly required: boolean;
  /** A value must be one of these. */
  readonly among?: Listing | readonly string[];
  /** It is not sent where it is the only choice. */
  readonly implied?: boolean;
  readonly example?: string;
  /** What is wrong with a value that `words` has nothing for. */
  readonly expected?: string;
  words(value: string): string[] | undefined;
}

function listing(command: string, read: TableReader, column = 0): Listing {
  return { command, names: (text) => read(text).rows.map((row) => row[column] ?? '') };
}

export function choice(name: string, label: string, among: Listing | readonly string[]): Argument {
  return { name, label, among, required: true, words: (value) => [value] };
}

function typed(
  [name, label]: readonly [string, string],
  example: string,
  expected: string,
  read: (value: string) => string | undefined | false,
): Argument {
  const words = (value: string): string[] | undefined => {
    const word = read(value);
    return word ? [word] : undefined;
  };
  return { name, label, example, expected, required: true, words };
}

export function number(name: string, label: string, most: number): Argument {
  const read = (value: string): string | false => /^\d+$/.test(value) && Number(value) <= most && `${Number(value)}`;
  return typed([name, label], `0 to ${most}`, `a number from 0 to ${most}`, read);
}

export function address(name: string, label: string): Argument {
  return typed([name, label], '192.0.2.1', 'an IP address', (value) => isAddress(value) && value);
}

export function flow(name: string, label: string): Argument {
  const example = 'in_port=1,tcp,nw_dst=192.0.2.1,tp_dst=80';
  return typed([name, label], example, `fields such as ${example}`, (value) => /^[a-z][ -~]*$/.test(value) && value);
}

export function optional(argument: Argument): Argument {
  return { ...argument, required: false };
}

/** As `zone=5`. */
export function keyed(argument: Argument): Argument {
  return { ...argument, words: (value) => argument.words(value)?.map((word) => `${argument.name}=${word}`) };
}

function isAddress(text: string): boolean {
  return ipaddr.IPv4.isValidFourPartDecimal(text) || (/^[\da-f:.]+$/i.test(text) && ipaddr.IPv6.isValid(text));
}

export const BRIDGE = choice('bridge', 'Bridge', listing('ofproto/list', NAMES));
export const DATAPATH = choice('datapath', 'Datapath', listing('dpctl/dump-dps', NAMES));
export const INTERFACE = choice('interface', 'Interface', listing('dpif/show', PORTS, 1));
export const BFD_INTERFACE = choice('interface', 'Interface', listing('bfd/show', BFD));
export const CFM_INTERFACE = choice('interface', 'Interface', listing('cfm/show', CFM));
export const BOND = choice('bond', 'Bond', listing('bond/list', BOND_LIST));
export const MODULE = choice('module', 'Module', listing('vlog/list', LOG_LEVELS));

export const MEMBER = choice('member', 'Member', {
  command: 'bond/list',
  names: (text) => BOND_LIST(text).rows.flatMap(([, , members = '']) => members.split(', ')),
});

export const OVERRIDE = choice('status', 'Status', ['normal', 'true', 'false']);
export const VLAN = number('vlan', 'VLAN', 4095);
export const ZONE = optional(keyed(number('zone', 'Zone', 0xffff)));

export const MAC = typed(['mac', 'MAC'], '02:00:00:00:00:01', 'a MAC address', (value) => {
  const parsed = parseMac(value);
  return parsed !== undefined && formatMac(parsed);
});

export const PREFIX = typed(
  ['prefix', 'Prefix'],
  '192.0.2.0/24',
  'an IP address and a prefix length',
  (value) => isAddress(value.split('/')[0] ?? '') && ipaddr.isValidCIDR(value) && value,
);

export const CONNECTION_STATE: Argument = {
  name: 'ct_next',
  label: 'State after ct',
  required: false,
  example: 'trk,est',
  expected: 'flags such as trk,est',
  words: (value) => (/^[a-z]+(,[a-z]+)*$/.test(value) ? ['--ct-next', value] : undefined),
};
