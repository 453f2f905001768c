/** Ports, field values and matches. */
import { checkMatch } from '../../check.ts';
import { ALL_FIELDS, FIELDS, type Field, fieldNamed } from '../../fields.ts';
import { canonicalMatch, termOf, VLAN_PRESENT, widenPort } from '../../match.ts';
import type { Match, Term } from '../../model.ts';
import { parseFieldValue } from '../parse.ts';
import { type Input, named } from './input.ts';
import { fieldName, OF, PORTS } from './names.ts';
import type { Target } from './target.ts';

const BY_NAME = new Map(ALL_FIELDS.map((field) => [fieldName(field), field]));
const KNOWN_NAMES = [...BY_NAME.keys(), ...ALL_FIELDS.flatMap(({ aliases }) => aliases)];

/** What these keys mean in a match on ARP. */
const IN_ARP = new Map([
  ['nw_src', FIELDS.arp_spa],
  ['nw_dst', FIELDS.arp_tpa],
  ['ipv4_src', FIELDS.arp_spa],
  ['ipv4_dst', FIELDS.arp_tpa],
  ['nw_proto', FIELDS.arp_op],
]);
/** OpenFlow 1.0's VLAN ID for a frame without a tag, which no later version takes. */
export const UNTAGGED = 0xffffn;
const ARP_ETHERTYPES: readonly unknown[] = [0x0806n, 0x8035n];

/** What `tp_src` and `tp_dst` mean, by IP protocol. */
const TRANSPORT_FIELDS = new Map<unknown, readonly Field[]>([
  [1n, [FIELDS.icmp_type, FIELDS.icmp_code]],
  [17n, [FIELDS.udp_src, FIELDS.udp_dst]],
  [58n, [FIELDS.icmpv6_type, FIELDS.icmpv6_code]],
  [132n, [FIELDS.sctp_src, FIELDS.sctp_dst]],
]);

/** A number, a reserved name, or the name of one of the switch's ports. */
export function readPort(input: Input, target: Target): number {
  const { value } = input;
  if (typeof value === 'string' && input.asInteger() === undefined) {
    return named(PORTS.values, value, PORTS.prefix) ?? target.portNamed(value, input);
  }
  const port = input.number(32);
  target.standIns?.reserve('port', port);
  return (target.version ?? OF['1.0']) === OF['1.0'] && port <= 0xffff ? widenPort(port) : port;
}

/** The field that `written` means beside the terms in `context`. An unknown name is refused at `place`. */
export function fieldCalled(written: string, place: Input, target: Target, context: Match = []): Field {
  const name = target.respell?.(written, context) ?? written;
  const field = BY_NAME.get(name) ?? fieldNamed(name) ?? place.unknown('field', written, KNOWN_NAMES);
  if (name !== 'tp_src' && name !== 'tp_dst') return field;
  return TRANSPORT_FIELDS.get(termOf(context, FIELDS.nw_proto)?.value)?.[name === 'tp_src' ? 0 : 1] ?? field;
}

export function readTerm(field: Field, input: Input, target: Target): Term {
  const { value } = input;
  if (field.format === 'port' && field.bytes === 4) return { field, value: BigInt(readPort(input, target)) };
  if (field.format === 'packet_type' && Array.isArray(value)) return { field, value: readPacketType(input) };
  const isAddress = field.format === 'mac' || field.format === 'ipv4' || field.format === 'ipv6';
  const inWords = field.format !== 'decimal' && field.format !== 'hex' && typeof value === 'string';
  if (isAddress || (inWords && !/^\d/.test(value))) {
    return { field, ...input.checking(() => parseFieldValue(field, input.text())) };
  }
  const slash = typeof value === 'string' ? value.indexOf('/') : -1;
  if (slash < 0) return { field, value: input.integer(field.fullMask.toString(2).length) };
  const part = (text: string): bigint => input.with(text).integer(field.bytes * 8);
  return { field, value: part(input.text().slice(0, slash)), mask: part(input.text().slice(slash + 1)) };
}

function readPacketType(input: Input): bigint {
  const [namespace, type, extra] = input.list();
  if (!namespace || !type || extra) return input.fail('expected [namespace, type]');
  return (namespace.integer(16) << 16n) | type.integer(16);
}

/** A decimal number is a VLAN ID. Any other spelling is the wire's value, in which 0x1000 says that there is a tag. */
function readVlan(input: Input, target: Target): Term {
  const { value } = input;
  const [id, { version }] = [input.asInteger(), target];
  const isClassic = version ? version <= OF['1.1'] && id !== undefined : id === UNTAGGED;
  if (isClassic) return readTerm(FIELDS.dl_vlan, input, target);
  const term = readTerm(FIELDS.vlan_vid, input, target);
  return typeof value === 'string' && !/^\s*\d+\s*$/.test(value) ? term : { ...term, value: term.value | VLAN_PRESENT };
}

/** Ethertype first and IP protocol next, since they settle what other keys mean. */
function rank(key: string): number {
  const field = fieldNamed(key);
  return field === FIELDS.eth_type ? 0 : field === FIELDS.nw_proto ? 1 : 2;
}

/** A match that is left out takes every packet. */
export function readMatch(input: Input, target: Target): Match {
  if (!input.given) return [];
  const terms: Term[] = [];
  const keys = input.keys();
  if (keys.length > ALL_FIELDS.length) input.fail(`a match has at most ${ALL_FIELDS.length} fields`);
  for (const key of keys.sort((a, b) => rank(a) - rank(b))) {
    const isArp = ARP_ETHERTYPES.includes(termOf(terms, FIELDS.eth_type)?.value);
    const field = (isArp && IN_ARP.get(key)) || fieldCalled(key, input, target, terms);
    target.places?.set(field, input.get(key));
    const isVlan = field === FIELDS.dl_vlan || field === FIELDS.vlan_vid;
    terms.push(isVlan ? readVlan(input.get(key), target) : readTerm(field, input.get(key), target));
  }
  return input.checking(() => {
    const match = canonicalMatch(terms);
    checkMatch(match);
    return match;
  }, target.places);
}

/** The `data` of an experimenter's message or action. */
export function readData(owner: Input, usualType = 'ascii'): Uint8Array {
  const data = owner.get('data').or('');
  const isBase64 = owner.get('data_type').or(usualType).choice('data type', { ASCII: false, BASE64: true });
  const text = isBase64 ? fromBase64(data) : data.text();
  if (!isBase64 && /\P{ASCII}/u.test(text)) data.fail('this is not ASCII; send it with "data_type": "base64"');
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

function fromBase64(data: Input): string {
  const text = data.text();
  try {
    return atob(text);
  } catch {
    return data.fail('this is not base64');
  }
}
