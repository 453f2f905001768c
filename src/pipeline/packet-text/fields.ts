/** A packet's fields. Beside those of a match, Open vSwitch prints some that no rule can have. */
import { checkMatch, RuleError } from '../../openflow/check.ts';
import { FIELDS, type Field, type FieldName, ones } from '../../openflow/fields.ts';
import { termOf, VLAN_PRESENT } from '../../openflow/match.ts';
import type { Match, Term } from '../../openflow/model.ts';
import { type Headers, headersOf, unmet } from '../../openflow/prerequisites.ts';
import { fail, type Span } from '../../openflow/text/error.ts';
import type { Names } from '../../openflow/text/index.ts';
import { hex, parseInteger } from '../../openflow/text/numbers.ts';
import { MatchReader } from '../../openflow/text/read-match.ts';
import { keyOf, slice, type Token, tokensOf } from '../../openflow/text/tokens.ts';
import { derived, fieldsOfKeys, isDatapathKey, LABEL_PARTS, withoutMask } from './datapath-keys.ts';
import type { Found } from './surroundings.ts';

export interface Description {
  readonly match: Match;
  /** The control word of a second VLAN tag, or 0. */
  readonly innerTag: number;
  /** The entries under the outermost MPLS label. */
  readonly innerLabels: readonly number[];
  /** It has a datapath's keys, or is a megaflow, and so names only what the switch has looked at. */
  readonly isPartial: boolean;
  readonly notes: readonly string[];
  placeOf(field: Field): Span;
}

const IGMP = 2;
const UNMATCHED = /^(?:tun_(?:tos|ttl)|igmp_(?:type|code)|\w+_csum|(?:mega_)?ufid)$/;
const INNER_LABEL = /^mpls_lse[12]$/;
/** By key: its width and place in the second tag's control word. */
const INNER_TAG = new Map([
  ['vlan_tci1', { bits: 16, shift: 0n, present: 0n }],
  ['dl_vlan1', { bits: 12, shift: 0n, present: VLAN_PRESENT }],
  ['dl_vlan_pcp1', { bits: 3, shift: 13n, present: VLAN_PRESENT }],
]);
const TUNNEL_FLAGS = /^(?:[+|,-]?(?:df|csum|key|oam))*$/;

/** Where a mask only says which bits are set, as in `tcp_flags=+syn` or `reg0[4]=1`. */
const TAKES_BITS = /^(vlan_tci|ip_frag|ct_(state|mark|label)|.*_flags|reg\d+|metadata|pkt_mark|tun_metadata\d+)$/;
/** A `Flow:` line prints these as zero also where the packet cannot have them. */
const PRINTED_ANYWAY = /^(nd|ct)_|^(nw_(proto|ecn|ttl)|ip_(dscp|frag))$/;
/** Those that a reader would miss. Marks, registers and the like are zero in most packets. */
// biome-ignore format: a plain list
const USUAL: readonly FieldName[] = [
  'eth_src', 'eth_dst', 'eth_type', 'mpls_label', 'arp_op', 'arp_spa', 'arp_tpa', 'ip_src', 'ip_dst', 'ipv6_src', 'ipv6_dst',
  'nw_proto', 'nw_ttl', 'tcp_src', 'tcp_dst', 'tcp_flags', 'udp_src', 'udp_dst', 'sctp_src', 'sctp_dst', 'icmp_type',
  'icmpv6_type',
];

export function readFields(line: Span, form: Found['form'], names?: Names): Description {
  const notes: string[] = [];
  const isPartial = form === 'megaflow' || tokensOf(line).some((token) => isDatapathKey(token, line));
  // Such lines are long, and often cut short in a paste.
  if (isPartial && line.text.split('(').length > line.text.split(')').length)
    fail(slice(line, line.text.lastIndexOf('(')), 'a parenthesis is never closed, so the flow seems to be cut short');
  const given = fieldsOfKeys(line, notes).flatMap(respelled);
  if (isPartial && given.some(({ text }) => /\/|^[+-]/.test(text)))
    notes.push('the flow has masks, and so stands for many packets; the one traced has the values as they are written');
  const tokens = isPartial ? given.map(withoutMask) : given;

  const places = new Map<object, Span>();
  const reader = new MatchReader({ names, places });
  for (const token of tokens) if (!INNER_TAG.has(token.key) && !INNER_LABEL.test(token.key)) reader.add(token);
  const terms = reader.finish();
  const placeOf = (field: object): Span => wordAt(line, places.get(field));

  const headers = headersOf(terms);
  const match = terms.filter(({ field, value }) => {
    const missing = unmet(field.prerequisite, headers);
    if (missing && isPartial && value !== 0n)
      notes.push(`the flow's ${field.name} is left out, since it needs ${missing}`);
    // Open vSwitch prints IGMP's type and code as ports.
    const isStray =
      (value === 0n && PRINTED_ANYWAY.test(field.name)) || (headers.protocol === IGMP && field.prerequisite === 'tcp');
    return !missing || !(isPartial || isStray);
  });
  check(match, placeOf);

  const pass = termOf(match, 'recirc_id')?.value;
  if (pass)
    notes.unshift(
      `the packet's recirc_id ${hex(pass)} marks a later pass, which the switch resumes at a table that the flow does not tell; ` +
        'this trace begins at table 0, so for the whole way give the packet with recirc_id 0',
    );
  return { match, ...innerHeaders(tokens, headers), isPartial, notes, placeOf };
}

/** The usual fields that such a packet has, and the match does not give. */
export function leftOut(match: Match): FieldName[] {
  const headers = headersOf(match);
  return USUAL.filter((name) => !termOf(match, name) && !unmet(FIELDS[name].prerequisite, headers));
}

function wordAt(line: Span, key: Span | undefined): Span {
  return key ? { text: /^[^\s,]*/.exec(line.text.slice(key.at - line.at))?.[0] ?? '', at: key.at } : line;
}

/** As a match would say it. */
function respelled(token: Token): Token[] {
  const { key, text } = token;
  if (UNMATCHED.test(key) || (key.startsWith('tun_metadata') && text === 'NP')) return [];
  // A flow that was given no type is printed with this one.
  if (key === 'dl_type' && /^0(?:x0+)?$/.test(text)) return [];
  if (key === 'igmp') return [{ ...token, key: 'ip' }, derived(token, 'nw_proto', IGMP)];
  if (key.startsWith('gtpu_')) return [{ ...token, key: `tun_${key}` }];
  if (key === 'tun_flags' && TUNNEL_FLAGS.test(text)) return [derived(token, key, Number(/(?<!-)oam/.test(text)))];
  if (key !== 'mpls_lse0') return [token];
  const entry = parseInteger(withoutMask(token), 32, key);
  return Array.from(LABEL_PARTS, ([part, { shift, bits }]) =>
    derived(token, `mpls_${part}`, (entry >> shift) & ones(bits)),
  );
}

function check(match: Match, placeOf: (culprit: object) => Span): void {
  // A packet may have these, though a rule may not ask for them so.
  const isFree = ({ field }: Term): boolean =>
    field === FIELDS.skb_priority || (field.prerequisite === 'ct' && headersOf(match).connection === 'valid');
  try {
    checkMatch(match.filter((term) => !isFree(term)));
  } catch (error) {
    if (!(error instanceof RuleError)) throw error;
    fail(placeOf(error.culprit ?? match), error.message);
  }
  const wide = match.find(({ field, mask }) => mask !== undefined && !TAKES_BITS.test(field.name));
  if (wide) fail(placeOf(wide.field), `a packet has one value of ${wide.field.name}, not a range`);
  if (termOf(match, 'packet_type')?.value)
    fail(placeOf(FIELDS.packet_type), 'Weft traces only Ethernet frames, and this packet_type is another');
}

function innerHeaders(tokens: readonly Token[], headers: Headers): Pick<Description, 'innerTag' | 'innerLabels'> {
  const numberOf = (token: Token, bits: number, outer: 'vlan' | 'mpls'): bigint => {
    const [value, missing] = [parseInteger(token, bits, token.key), unmet(outer, headers)];
    return value && missing ? fail(keyOf(token), `${token.key} needs ${missing}`) : value;
  };
  let tag = 0n;
  for (const token of tokens) {
    const part = INNER_TAG.get(token.key);
    if (part) tag |= (numberOf(token, part.bits, 'vlan') << part.shift) | part.present;
  }
  const labels = tokens.filter(({ key }) => INNER_LABEL.test(key));
  return { innerTag: Number(tag), innerLabels: labels.map((label) => Number(numberOf(label, 32, 'mpls'))) };
}
