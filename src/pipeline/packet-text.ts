/** A packet as `ovs-appctl ofproto/trace` takes and prints it. */
import { FIELDS, type Field } from '../openflow/fields.ts';
import { canonicalMatch, termOf } from '../openflow/match.ts';
import { type Match, PORT, type Term } from '../openflow/model.ts';
import { fail, type Span } from '../openflow/text/error.ts';
import { formatMatch, type Names, parseMatch } from '../openflow/text/index.ts';
import { ETHERNET_HEADER } from '../packet/layout.ts';
import { ETHERTYPE } from '../packet/numbers.ts';
import { HEADER_FIELDS } from './headers.ts';
import { Packet } from './packet.ts';
import { misfitOf, specimenOf } from './specimen.ts';

const HEX_WORD = /^(?:packet=)?(?:0x)?([\da-f:]+)$/i;

/** Where a mask only says which bits are set, as in `tcp_flags=+syn` or `reg0[4]=1`. */
const TAKES_BITS = /^(vlan_tci|ip_frag|ct_(state|mark|label)|.*_flags|reg\d+|metadata|pkt_mark|tun_metadata\d+)$/;

/**
 * Fields, or a frame in hexadecimal, or fields and then a frame. Without `in_port` it comes by no port.
 * Throws `TextError`.
 */
export function parsePacket(text: string, names?: Names): Packet {
  const { fields, bytes } = splitOffFrame(text);
  const match = parseMatch(fields, names);
  if (match.length === 0 && !bytes) fail({ text, at: 0 }, 'expected a packet, such as in_port=1,tcp,tp_dst=443');
  const wide = match.find(({ field, mask }) => mask !== undefined && !TAKES_BITS.test(field.name));
  if (wide) fail(placeOf(wide, text), `a packet has one value of ${wide.field.name}, not a range`);
  const outside = match.filter(({ field }) => !HEADER_FIELDS.includes(field));
  const packet = bytes ? Packet.arriving(bytes, 0, 1, outside) : specimenOf(match);
  const misfit = misfitOf(packet, match);
  if (misfit) {
    const reason = bytes ? 'the frame does not have this' : 'Weft cannot build such a packet with this';
    fail(placeOf(misfit, text), `${reason} ${misfit.field.name}`);
  }
  return termOf(match, 'in_port') ? packet : packet.with(FIELDS.in_port, BigInt(PORT.ANY));
}

function splitOffFrame(text: string): { fields: string; bytes?: Uint8Array } {
  const words = [...text.matchAll(/[^\s,]+/g)];
  const hex = words.slice(words.findLastIndex(([word]) => !HEX_WORD.test(word)) + 1);
  const at = hex[0]?.index;
  if (at === undefined) return { fields: text };
  const place = { text: text.slice(at), at };
  const digits = hex.map(([word]) => word.replace(HEX_WORD, '$1').replaceAll(':', '')).join('');
  if (digits.length < 2 * ETHERNET_HEADER)
    fail(place, `expected a field, or a frame of at least ${ETHERNET_HEADER} bytes`);
  if (digits.length % 2) fail(place, 'a frame has an even number of hexadecimal digits');
  const bytes = Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  return { fields: text.slice(0, at), bytes };
}

/** The word that gives a field, if it goes by a usual name; else the whole text. */
function placeOf({ field }: Term, text: string): Span {
  const keys = [field.name, ...field.aliases, field.name.replace(/^(tcp|udp|sctp)/, 'tp')];
  const word = [...text.matchAll(/(\w+)=[^\s,]*/g)].find(([, key = '']) => keys.includes(key));
  return word ? { text: word[0], at: word.index } : { text, at: 0 };
}

/** Its headers, leaving out what is zero. */
export function formatPacket(packet: Packet): string {
  const isSaid = (field: Field): boolean =>
    packet.read(field) !== (field === FIELDS.eth_type ? BigInt(ETHERTYPE.none) : 0n);
  const terms: Match = HEADER_FIELDS.filter(isSaid).map((field) => ({ field, value: packet.read(field) }));
  return formatMatch(canonicalMatch(terms));
}
