/** A packet as `ovs-appctl ofproto/trace` takes and prints it. */
import { FIELDS, type Field } from '../openflow/fields.ts';
import { canonicalMatch, termOf, VLAN_PRESENT } from '../openflow/match.ts';
import { type Match, PORT } from '../openflow/model.ts';
import { fail } from '../openflow/text/error.ts';
import { formatMatch, type Names } from '../openflow/text/index.ts';
import { spanOf } from '../openflow/text/tokens.ts';
import { pack } from '../packet/bytes.ts';
import { ETHERNET_HEADER, FIRST_TAG, TAG_SIZE } from '../packet/layout.ts';
import { ETHERTYPE } from '../packet/numbers.ts';
import { sentence } from './account.ts';
import { type CtState, formatCtState } from './ct-state.ts';
import { HEADER_FIELDS, spliced, tagBytes } from './headers.ts';
import { Packet } from './packet.ts';
import { byLine, readExcerpt, textOf } from './packet-text/excerpt.ts';
import { type Description, leftOut, readFields } from './packet-text/fields.ts';
import { type Found, findPacket } from './packet-text/surroundings.ts';
import { misfitOf, specimenOf } from './specimen.ts';

export interface GivenPacket {
  readonly packet: Packet;
  /** For the `ct` actions on its way. */
  readonly states: readonly CtState[];
  /** What was guessed or passed over, as sentences. */
  readonly notes: readonly string[];
}

const HEX_WORD = /^(?:packet=)?(?:0x)?([\da-f:]+)$/i;
const LABEL_SIZE = 4;

/**
 * Fields or a datapath's keys, or a frame in hexadecimal, or both; alone, or within a command, a trace or a log.
 * Without `in_port` it comes by no port. Any `chosen` states replace those of the text. Throws `TextError`.
 */
export function readPacket(text: string, names?: Names, chosen: readonly CtState[] = []): GivenPacket {
  return byLine(text, () => {
    const found = findPacket(spanOf(text).text);
    const { packet, notes } = readExcerpt(found.fields, (fields) => packetOf(fields, found, names));
    const pasted = chosen.length > 0 ? [] : found.states;
    const others = [
      pasted.length > 0 && `the text gives the connection states ${pasted.map(formatCtState).join('; ')}`,
      found.bridge && `the text names ${found.bridge}, which is taken to be this switch`,
    ].filter((note) => typeof note === 'string');
    return { packet, states: [...chosen, ...pasted], notes: [...notes, ...found.notes, ...others].map(sentence) };
  });
}

/** Whether a note may explain why the switch lacks the packet's port. */
export function isAboutPort(note: string): boolean {
  return note.includes('in_port(');
}

/** The connection states that a text gives beside its packet. Throws `TextError`. */
export function statesIn(text: string): string[] {
  return findPacket(text).states.map(formatCtState);
}

/** The whole output of a trace as one line that asks the same, and fits a URL. Throws `TextError`. */
export function shortenedTrace(text: string): string | undefined {
  if (!text.includes('Flow: ') || !text.includes('bridge("')) return undefined;
  const options = statesIn(text).map((state) => `--ct-next ${state}`);
  return ['Flow:', textOf(findPacket(text).fields), ...options].join(' ');
}

export function parsePacket(text: string, names?: Names): Packet {
  return readPacket(text, names).packet;
}

function packetOf(text: string, { form, payload }: Found, names?: Names): { packet: Packet; notes: string[] } {
  const { fields, bytes } = splitOffFrame(text);
  const description = readFields({ text: fields, at: 0 }, form, names);
  const { match, isPartial, placeOf } = description;
  if (match.length === 0 && !bytes) fail({ text, at: 0 }, 'expected a packet, such as in_port=1,tcp,tp_dst=443');
  const outside = match.filter(({ field }) => !HEADER_FIELDS.includes(field));
  const packet = bytes ? Packet.arriving(bytes, 0, 1, outside) : built(description, payload);
  const notes = [...description.notes];
  const misfit = misfitOf(packet, match)?.field;
  if (misfit && !bytes) fail(placeOf(misfit), `Weft cannot build such a packet with this ${misfit.name}`);
  if (misfit && form === 'typed') fail(placeOf(misfit), `the frame does not have this ${misfit.name}`);
  if (misfit) notes.push(`the frame has another ${misfit.name} than the flow, and the frame's headers count`);
  const zeros = isPartial && !bytes ? leftOut(match) : [];
  if (zeros.length > 0) notes.push(`what the flow leaves out is taken as 0: ${zeros.join(', ')}`);
  return { packet: termOf(match, 'in_port') ? packet : packet.with(FIELDS.in_port, BigInt(PORT.ANY)), notes };
}

function built({ match, innerTag, innerLabels }: Description, payload?: number): Packet {
  let packet = specimenOf(match);
  const { ip, tags, network } = packet.layout;
  if (ip && payload) packet = specimenOf(match, ip.end - tags * TAG_SIZE + payload);
  const insert = (at: number, bytes: ArrayLike<number>): Packet =>
    packet.withBytes(spliced(packet.bytes, at, 0, bytes));
  if (packet.has('mpls'))
    packet = insert(network + LABEL_SIZE, pack(...innerLabels.map((entry) => pack([entry, LABEL_SIZE]))));
  const present = Number(VLAN_PRESENT);
  return tags > 0 && innerTag & present
    ? insert(FIRST_TAG + TAG_SIZE, tagBytes(ETHERTYPE.vlan, innerTag & ~present))
    : packet;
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

/** Its headers, leaving out what is zero. */
export function formatPacket(packet: Packet): string {
  const isSaid = (field: Field): boolean =>
    packet.read(field) !== (field === FIELDS.eth_type ? BigInt(ETHERTYPE.none) : 0n);
  const terms: Match = HEADER_FIELDS.filter(isSaid).map((field) => ({ field, value: packet.read(field) }));
  return formatMatch(canonicalMatch(terms));
}
