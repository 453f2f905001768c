/** Ports, field values and matches in a request. */
import type { Switch } from '../../controller/switches/switch.ts';
import { checkMatch } from '../../openflow/check.ts';
import { ALL_FIELDS, FIELDS, type Field, fieldNamed } from '../../openflow/fields.ts';
import { canonicalMatch, termOf, VLAN_PRESENT, widenPort } from '../../openflow/match.ts';
import type { Match, Term } from '../../openflow/model.ts';
import { portFor, whyAmbiguous } from '../../openflow/port-names.ts';
import { parseFieldValue } from '../../openflow/text/index.ts';
import { Input, named } from './input.ts';
import { fieldName, OF, PORTS } from './names.ts';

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
const ARP_ETHERTYPES: readonly unknown[] = [0x0806n, 0x8035n];

/** What `tp_src` and `tp_dst` mean, by IP protocol. */
const TRANSPORT_FIELDS = new Map<unknown, readonly Field[]>([
  [1n, [FIELDS.icmp_type, FIELDS.icmp_code]],
  [17n, [FIELDS.udp_src, FIELDS.udp_dst]],
  [58n, [FIELDS.icmpv6_type, FIELDS.icmpv6_code]],
  [132n, [FIELDS.sctp_src, FIELDS.sctp_dst]],
]);

/** A number, a reserved name, or the name of one of the switch's ports. */
export function readPort(input: Input, target: Switch): number {
  const { value } = input;
  if (typeof value === 'string' && input.asInteger() === undefined) {
    const reserved = named(PORTS.values, value, PORTS.prefix);
    const ambiguity = reserved === undefined && whyAmbiguous(target.ports, value);
    if (ambiguity) input.fail(ambiguity);
    const port = reserved ?? portFor(target.ports, value);
    const names = (): string[] => [...Object.keys(PORTS.values), ...Array.from(target.ports.values(), (p) => p.name)];
    return port ?? input.unknown('port', value, names());
  }
  const port = input.number(32);
  return target.profile.version === OF['1.0'] && port <= 0xffff ? widenPort(port) : port;
}

/** The field that `name` means beside the terms in `context`. An unknown name is refused at `place`. */
export function fieldCalled(name: string, place: Input, context: Match = []): Field {
  const field = BY_NAME.get(name) ?? fieldNamed(name) ?? place.unknown('field', name, KNOWN_NAMES);
  if (name !== 'tp_src' && name !== 'tp_dst') return field;
  return TRANSPORT_FIELDS.get(termOf(context, FIELDS.nw_proto)?.value)?.[name === 'tp_src' ? 0 : 1] ?? field;
}

export function readTerm(field: Field, input: Input, target: Switch): Term {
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
  const part = (text: string): bigint => new Input(text, input.place).integer(field.bytes * 8);
  return { field, value: part(input.text().slice(0, slash)), mask: part(input.text().slice(slash + 1)) };
}

function readPacketType(input: Input): bigint {
  const [namespace, type, extra] = input.list();
  if (!namespace || !type || extra) return input.fail('expected [namespace, type]');
  return (namespace.integer(16) << 16n) | type.integer(16);
}

/** A decimal number is a VLAN ID. Any other spelling is the wire's value, in which 0x1000 says that there is a tag. */
function readVlan(input: Input, target: Switch): Term {
  const { value } = input;
  const isClassic = target.profile.version <= OF['1.1'] && input.asInteger() !== undefined;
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
export function readMatch(input: Input, target: Switch): Match {
  if (!input.given) return [];
  const terms: Term[] = [];
  const keys = input.keys();
  if (keys.length > ALL_FIELDS.length) input.fail(`a match has at most ${ALL_FIELDS.length} fields`);
  for (const key of keys.sort((a, b) => rank(a) - rank(b))) {
    const isArp = ARP_ETHERTYPES.includes(termOf(terms, FIELDS.eth_type)?.value);
    const field = (isArp && IN_ARP.get(key)) || fieldCalled(key, input, terms);
    const isVlan = field === FIELDS.dl_vlan || field === FIELDS.vlan_vid;
    terms.push(isVlan ? readVlan(input.get(key), target) : readTerm(field, input.get(key), target));
  }
  return input.checking(() => {
    const match = canonicalMatch(terms);
    checkMatch(match);
    return match;
  });
}

/** The `data` of an experimenter's message or action. */
export function readData(owner: Input): Uint8Array {
  const data = owner.get('data').or('');
  const isBase64 = owner.get('data_type').or('ascii').choice('data type', { ASCII: false, BASE64: true });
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
