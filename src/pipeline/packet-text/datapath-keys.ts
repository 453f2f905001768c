/** A datapath's keys, such as `ipv4(src=10.0.0.1,ttl=64)`, as the fields that a `Flow:` line has for them. */
import { fail, type Span, shown } from '../../openflow/text/error.ts';
import { parseInteger, parseNumber } from '../../openflow/text/numbers.ts';
import { keyOf, refuseKey, slice, type Token, tokensOf } from '../../openflow/text/tokens.ts';
import { ETHERTYPE } from '../../packet/numbers.ts';
import { piecesOf } from './excerpt.ts';

/** The field that a key is, the keys within it, or how to read it. */
type Meaning = string | Keys | ((token: Token, notes: string[]) => Token[]);
interface Keys {
  readonly [key: string]: Meaning;
}

/** OpenFlow has no field for it, so no rule can tell. */
const unmatched: Meaning = () => [];

const prefixed = (prefix: string, ...keys: string[]): Keys =>
  Object.fromEntries(keys.map((key) => [key, prefix + key]));
const ports = (protocol: string): Keys => prefixed(`${protocol}_`, 'src', 'dst');
const tuple = (family: string): Keys => ({
  ...prefixed(`ct_${family}_`, 'src', 'dst'),
  ...prefixed('ct_', 'tp_src', 'tp_dst'),
  proto: 'ct_nw_proto',
});

// biome-ignore format: a table reads best with one row a line
const KEYS: Keys = {
  in_port: arrivalPort,
  ...prefixed('', 'recirc_id', 'dp_hash', 'skb_priority', 'ct_state', 'ct_zone', 'ct_mark', 'ct_label', 'tcp_flags'),
  skb_mark: 'pkt_mark',
  ct_tuple4: tuple('nw'),
  ct_tuple6: tuple('ipv6'),
  tunnel: {
    ...prefixed('tun_', 'src', 'dst', 'ipv6_src', 'ipv6_dst', 'tos', 'ttl', 'flags'),
    tun_id: 'tun_id', tp_src: unmatched, tp_dst: unmatched, geneve: geneveOptions,
    vxlan: { gbp: prefixed('tun_gbp_', 'id', 'flags') },
    erspan: prefixed('tun_erspan_', 'ver', 'idx', 'dir', 'hwid'),
    gtpu: prefixed('tun_gtpu_', 'flags', 'msgtype'),
  },
  packet_type: packetType,
  eth: prefixed('dl_', 'src', 'dst'),
  eth_type: ethertype,
  mpls: labels,
  arp: { ...prefixed('arp_', 'op', 'sha', 'tha'), sip: 'arp_spa', tip: 'arp_tpa' },
  ipv4: { ...prefixed('nw_', 'src', 'dst', 'proto', 'ttl', 'frag'), tos: trafficClass },
  ipv6: { ...prefixed('ipv6_', 'src', 'dst', 'label'), ...prefixed('nw_', 'proto', 'frag'), hlimit: 'nw_ttl', tclass: trafficClass },
  tcp: ports('tcp'),
  udp: ports('udp'),
  sctp: ports('sctp'),
  icmp: prefixed('icmp_', 'type', 'code'),
  icmpv6: prefixed('icmpv6_', 'type', 'code'),
  nd: prefixed('nd_', 'target', 'sll', 'tll'),
  nd_ext: prefixed('', 'nd_reserved', 'nd_options_type'),
  nsh: prefixed('nsh_', 'flags', 'ttl', 'mdtype', 'np', 'spi', 'si', 'c1', 'c2', 'c3', 'c4'),
};

export const DATAPATH_KEYS = [...Object.keys(KEYS), 'vlan', 'encap'];

/** Open vSwitch looks this deep. */
const MOST_TAGS = 2;
/** RFC 3032 section 2.1. */
export const LABEL_PARTS: ReadonlyMap<string, { shift: bigint; bits: number }> = new Map([
  ['label', { shift: 12n, bits: 20 }],
  ['tc', { shift: 9n, bits: 3 }],
  ['bos', { shift: 8n, bits: 1 }],
  ['ttl', { shift: 0n, bits: 8 }],
]);

export function withoutMask<Value extends Span>(value: Value): Value {
  return { ...value, text: value.text.replace(/\/.*/s, '') };
}

/** Another field in a token's place. It keeps the mask only to show that there was one. */
export function derived(token: Token, key: string, value: number | bigint): Token {
  return { ...token, key, text: token.text.replace(/^[^/]*/, String(value)) };
}

export function isDatapathKey({ key, keyAt }: Token, line: Span): boolean {
  return line.text[keyAt - line.at + key.length] === '(' && DATAPATH_KEYS.includes(key);
}

/** Tokens that are no datapath keys stay as they are. `depth` is how many tags lie around the line. */
export function fieldsOfKeys(line: Span, notes: string[], depth = 0): Token[] {
  const tokens = tokensOf(line);
  const tag = tokens.find((token) => /^(vlan|encap)$/.test(token.key) && isDatapathKey(token, line));
  if (tag && depth >= MOST_TAGS) fail(keyOf(tag), `a datapath flow has at most ${MOST_TAGS} VLAN tags`);
  const [id, priority] = [`dl_vlan${depth || ''}`, `dl_vlan_pcp${depth || ''}`];
  const fields = tokens.flatMap((token) => {
    if (!isDatapathKey(token, line)) return [token];
    if (token.key === 'encap') return fieldsOfKeys(token, notes, depth + 1);
    if (token.key === 'vlan') return translated(token, { vid: id, pcp: priority, cfi: tagPresent }, notes);
    return tag && token.key === 'eth_type' ? tagType(token) : translated(token, KEYS[token.key] ?? {}, notes);
  });
  if (!tag || fields.some(({ key }) => key === id)) return fields;
  notes.push('the flow gives a tag but not its VLAN, which is taken as 0');
  return [...fields, { ...tag, key: id, text: '0' }];
}

function translated(token: Token, meaning: Meaning, notes: string[]): Token[] {
  if (typeof meaning === 'string') return [{ ...token, key: meaning }];
  if (typeof meaning === 'function') return meaning(token, notes);
  return tokensOf(token).flatMap((inner) => {
    const known = Object.hasOwn(meaning, inner.key) ? meaning[inner.key] : undefined;
    return translated(inner, known ?? refuseKey(inner, `${token.key} key`, Object.keys(meaning)), notes);
  });
}

function arrivalPort(token: Token, notes: string[]): Token[] {
  const port = withoutMask(token);
  if (/^(genev|vxlan|gre|ip6gre|stt|erspan|gtpu)_sys/.test(port.text))
    fail(port, `all tunnels of a kind share ${shown(port.text)}; write the name of this tunnel's port on the bridge`);
  if (!/^\d+$/.test(port.text)) return [{ ...port, text: port.text.replace(/^\d[\w.@-]+$/, '"$&"') }];
  notes.push(
    `the datapath's in_port(${port.text}) is taken as OpenFlow port ${port.text}, though the two numbers often differ; ` +
      'ovs-appctl dpif/show lists both, and you can write in_port=NUMBER in its place',
  );
  return [port];
}

/** A datapath says 0 for a frame that has a length in the place of its type. */
function ethertype(token: Token): Token[] {
  return [derived(token, 'dl_type', Math.max(parseNumber(withoutMask(token), 16, 'eth_type'), ETHERTYPE.none))];
}

function tagType(token: Token): Token[] {
  const type = parseNumber(withoutMask(token), 16, 'eth_type');
  if (type === ETHERTYPE.vlan || type === ETHERTYPE.serviceVlan) return [];
  return fail(token, 'beside a tag, eth_type is 0x8100 or 0x88a8; the type of what it carries goes in encap(…)');
}

function tagPresent(token: Token): Token[] {
  return token.text === '0' ? fail(token, 'a tag has cfi=1; for a frame without one, leave out vlan(…)') : [];
}

function packetType(token: Token): Token[] {
  const parts = tokensOf(token);
  if (!token.text.includes('=')) return [token];
  const [namespace, id] = ['ns', 'id'].map((name) => {
    const part = parts.find(({ key }) => key === name);
    return part ? parseNumber(withoutMask(part), 16, name) : 0;
  });
  return [{ ...token, text: `(${namespace},${id})` }];
}

function trafficClass(token: Token): Token[] {
  const value = parseNumber(withoutMask(token), 8, token.key);
  return [derived(token, 'nw_tos', value & ~3), derived(token, 'nw_ecn', value & 3)];
}

/** Each `label=` begins another entry of the stack. Older versions print whole entries, as `lse0=`. */
function labels(token: Token): Token[] {
  const entries: { place: Token; value: bigint }[] = [];
  for (const part of tokensOf(token)) {
    const known = /^lse\d$/.test(part.key) ? { shift: 0n, bits: 32 } : LABEL_PARTS.get(part.key);
    const { shift, bits } = known ?? refuseKey(part, 'mpls key', LABEL_PARTS.keys());
    const value = parseInteger(withoutMask(part), bits, part.key) << shift;
    const entry = /^(label|lse)/.test(part.key) ? undefined : entries.at(-1);
    if (entry) entry.value |= value;
    else entries.push({ place: part, value });
  }
  return entries.map(({ place, value }, index) => derived(place, `mpls_lse${index}`, value));
}

/** Only the bridge's TLV map tells which field an option is. OVN and most others map theirs from the first on. */
function geneveOptions(token: Token, notes: string[]): Token[] {
  const options = piecesOf(token, /\{[^{}]*\}/g).map((option) => tokensOf(slice(option, 1, -1)));
  if (options.length === 0 && token.text !== '') fail(token, 'write an option as {class=0x102,type=0x80,len=4,0x1}');
  return options.flatMap((parts, index) => {
    const data = parts.find(({ key }) => /^\d/.test(key));
    if (!data) return [];
    const kind = parts.filter(({ key }) => key === 'class' || key === 'type').map(withoutMask);
    const [key, named] = [`tun_metadata${index}`, kind.map((part) => `${part.key}=${part.text}`).join(',')];
    notes.push(`the Geneve option {${named}} is taken as ${key}; ovs-ofctl dump-tlv-map tells if it is`);
    return [{ ...data, key, text: data.key, at: data.keyAt }];
  });
}
