/** FlowVisor's matches, which are OpenFlow 1.0's, to and from flowspace. */
import { JobError, parseAt, unknownWord } from '../../config/errors.ts';
import { parseIpv4, parseMac } from '../../openflow/addresses.ts';
import { checkMatch } from '../../openflow/check.ts';
import { FIELDS, type FieldName } from '../../openflow/fields.ts';
import { canonicalMatch, maskOf, VLAN_PRESENT, widenPort } from '../../openflow/match.ts';
import { PORT, type Term } from '../../openflow/model.ts';
import { formatFieldValue, formatMatch, parseMatch } from '../../openflow/text/index.ts';
import { messageOf } from '../../runtime/log.ts';
import { integer } from './params.ts';

export type Keys = Record<string, string | number>;
type Bits = Omit<Term, 'field'>;

const [IPV4, ARP, IPV6] = [0x800, 0x806, 0x86dd];
const [ICMP, TCP, UDP, ICMPV6, SCTP] = [1, 6, 17, 58, 132];
const NO_VLAN = 0xffff;
const LOCAL = 0xfffe;

interface Key {
  /** Its bits in `wildcards` (OpenFlow 1.0, section 5.2.3). */
  readonly wildcard: number;
  readonly read: (place: string, value: unknown) => Bits;
  /** Its field; and for some Ethertypes or IP protocols, another. */
  readonly field: FieldName;
  readonly within?: Readonly<Record<number, FieldName>>;
}

const upTo =
  (most: number, least = 0, meaning = (value: number) => value): Key['read'] =>
  (place, value) => ({ value: BigInt(meaning(parseAt(place, integer(least, most), value))) });

const mac: Key['read'] = (place, given) => {
  const [value, mask, ...more] = String(given).split('/').map(parseMac);
  if (
    typeof given !== 'string' ||
    value === undefined ||
    more.length > 0 ||
    (given.includes('/') && mask === undefined)
  )
    throw new JobError(place, 'expected a MAC address');
  return { value, mask };
};

const prefix: Key['read'] = (place, given) => {
  const [, address = '', length = '32'] = /^([\d.]+)(?:\/(\d\d?))?$/.exec(String(given)) ?? [];
  const value = parseIpv4(address);
  if (value === undefined || Number(length) > 32) throw new JobError(place, 'expected an IPv4 address or prefix');
  return { value, mask: (0xffffffffn << (32n - BigInt(length))) & 0xffffffffn };
};

// biome-ignore format: one row a key
const KEYS = new Map<string, Key>([
  ['in_port', { wildcard: 1, field: 'in_port', read: upTo(PORT.LOCAL, -2, (port) => (port === -2 || port === LOCAL ? widenPort(LOCAL) : port)) }],
  ['dl_vlan', { wildcard: 2, field: 'dl_vlan', read: upTo(NO_VLAN, -1, (vlan) => vlan & NO_VLAN) }],
  ['dl_src', { wildcard: 4, field: 'eth_src', read: mac }],
  ['dl_dst', { wildcard: 8, field: 'eth_dst', read: mac }],
  ['dl_type', { wildcard: 0x10, field: 'eth_type', read: upTo(0xffff) }],
  ['nw_proto', { wildcard: 0x20, field: 'nw_proto', read: upTo(0xff), within: { [ARP]: 'arp_op' } }],
  ['tp_src', { wildcard: 0x40, field: 'tcp_src', read: upTo(0xffff), within: { [UDP]: 'udp_src', [SCTP]: 'sctp_src', [ICMP]: 'icmp_type', [ICMPV6]: 'icmpv6_type' } }],
  ['tp_dst', { wildcard: 0x80, field: 'tcp_dst', read: upTo(0xffff), within: { [UDP]: 'udp_dst', [SCTP]: 'sctp_dst', [ICMP]: 'icmp_code', [ICMPV6]: 'icmpv6_code' } }],
  ['nw_src', { wildcard: 0x3f00, field: 'ip_src', read: prefix, within: { [ARP]: 'arp_spa' } }],
  ['nw_dst', { wildcard: 0xfc000, field: 'ip_dst', read: prefix, within: { [ARP]: 'arp_tpa' } }],
  ['dl_vpcp', { wildcard: 0x100000, field: 'dl_vlan_pcp', read: upTo(7) }],
  ['nw_tos', { wildcard: 0x200000, field: 'nw_tos', read: upTo(0xff) }],
]);

const ALIASES = new Map([
  ['dl_vlan_pcp', 'dl_vpcp'],
  ['input_port', 'in_port'],
]);

/**
 * As flow text. Keys that lack the protocol that they belong to make one match for each protocol that they can mean:
 * addresses are IPv4's and ARP's, ports are TCP's and UDP's.
 */
export function readMatch(place: string, given: unknown): string[] {
  const keys = new Map<string, Bits>();
  for (const [spelling, value] of membersOf(place, given)) {
    if (spelling === 'wildcards') continue;
    const name = ALIASES.get(spelling) ?? spelling;
    const key = KEYS.get(name);
    if (!key) throw new JobError(place, unknownWord('key', spelling, [...KEYS.keys()]));
    if (keys.has(name)) throw new JobError(place, `${name} is given twice`);
    keys.set(name, key.read(`${place},${spelling}`, value));
  }
  try {
    return completions(keys).map(textOf);
  } catch (error) {
    throw new JobError(place, messageOf(error));
  }
}

function membersOf(place: string, given: unknown): [string, unknown][] {
  if (typeof given === 'object' && given !== null && !Array.isArray(given)) return Object.entries(given);
  if (typeof given !== 'string') throw new JobError(place, "expected an object, or 'any'");
  if (/^(any|all|\*)$/i.test(given)) return [];
  return given.split(',').map((pair) => [pair.replace(/=.*/s, '').trim(), pair.replace(/^[^=]*=/, '').trim()]);
}

function completions(keys: ReadonlyMap<string, Bits>): ReadonlyMap<string, Bits>[] {
  const has = (...names: string[]): boolean => names.some((name) => keys.has(name));
  const each = (name: string, ...values: number[]): ReadonlyMap<string, Bits>[] =>
    values.flatMap((value) => completions(new Map(keys).set(name, { value: BigInt(value) })));
  if (has('tp_src', 'tp_dst') && !has('nw_proto')) return each('nw_proto', TCP, UDP);
  if (has('dl_type')) return [keys];
  if (has('nw_proto', 'nw_tos')) return each('dl_type', keys.get('nw_proto')?.value === BigInt(ICMPV6) ? IPV6 : IPV4);
  return has('nw_src', 'nw_dst') ? each('dl_type', IPV4, ARP) : [keys];
}

function textOf(keys: ReadonlyMap<string, Bits>): string {
  const terms = [...KEYS].flatMap(([name, { field, within }]) => {
    const bits = keys.get(name);
    const layer = Number(keys.get(name.startsWith('tp_') ? 'nw_proto' : 'dl_type')?.value);
    return bits ? { ...bits, field: FIELDS[within?.[layer] ?? field] } : [];
  });
  const match = canonicalMatch(terms);
  checkMatch(match);
  return formatMatch(match);
}

/** The one match that `readMatch` would make these of, if there is one. */
export function commonKeys(matches: readonly string[]): Keys | undefined {
  const [first = {}, ...others] = matches.map(keysOf);
  if (others.length === 0) return first;
  const common = Object.fromEntries(
    Object.entries(first).filter(([key, value]) => others.every((other) => other[key] === value)),
  );
  try {
    return readMatch('', common).sort().join(' ') === matches.toSorted().join(' ') ? common : undefined;
  } catch (error) {
    if (error instanceof JobError) return undefined;
    throw error;
  }
}

/** What FlowVisor has no key for is listed by Weft's name. `readMatch` refuses that, so it cannot come back wider. */
function keysOf(match: string): Keys {
  return Object.assign({}, ...(match ? parseMatch(match) : []).map(keysOfTerm));
}

function keysOfTerm(term: Term): Keys {
  const { field, value, mask } = term;
  const text = formatFieldValue(field, value, mask);
  if (field === FIELDS.vlan_tci) return tagKeys(value, maskOf(term)) ?? { vlan_tci: text };
  if (field === FIELDS.ip_dscp && mask === undefined) return { nw_tos: Number(value) << 2 };
  if (field === FIELDS.in_port) return { in_port: Number(value) === PORT.LOCAL ? LOCAL : Number(value) };
  const isIts = (key: Key): boolean =>
    [key.field, ...Object.values(key.within ?? {})].some((name) => FIELDS[name] === field);
  const [name = field.name, key] = [...KEYS].find(([, one]) => isIts(one)) ?? [];
  const isText = !key || key.read === mac || key.read === prefix || mask !== undefined;
  return { [name]: isText ? text : Number(value) };
}

function tagKeys(value: bigint, mask: bigint): Keys | undefined {
  if (!(value & VLAN_PRESENT)) return value === 0n && mask & VLAN_PRESENT ? { dl_vlan: NO_VLAN } : undefined;
  const [id, priority] = [{ dl_vlan: Number(value & 0xfffn) }, { dl_vpcp: Number(value >> 13n) }];
  return new Map<bigint, Keys>([
    [0x1fffn, id],
    [0xf000n, priority],
    [0xffffn, { ...id, ...priority }],
  ]).get(mask);
}

/** For an address, the bits count how many of its low bits are open. */
export function wildcardsOf(keys: Keys): number {
  let wildcards = 0;
  for (const [name, { wildcard, read }] of KEYS) {
    const [, length = 32] = /\/(\d+)$/.exec(String(keys[name])) ?? [];
    if (keys[name] === undefined) wildcards |= wildcard;
    else if (read === prefix) wildcards |= (32 - Number(length)) * (wildcard & -wildcard);
  }
  return wildcards;
}
