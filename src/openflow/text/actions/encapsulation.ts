/**
 * Nicira's `encap` and `decap`. The model has no type for them, so they travel as `unknown_action`, and this file
 * turns their text into those bytes and back.
 */
import { EXPERIMENTER } from '../../fields.ts';
import type { Action } from '../../model.ts';
import { ETHERTYPE } from '../../prerequisites.ts';
import { fail, TextError } from '../error.ts';
import { formatBytes, hex, parseBytes, parseNumber, uint8, uint16 } from '../numbers.ts';
import { keyOf, Options, partsOf, refuseKey, refuseValue, slice, spanOf, type Token, tokensOf } from '../tokens.ts';

const ENCAP = 46;
const DECAP = 47;
const HEADER_BYTES = 16;
const NSH_PROPERTY = 4;
const MD_TYPE = 1;
const TLV = 2;
const MOST_TLV_BYTES = 124;
const NEXT_PROTOCOL = 0xfffe;
const ETHERTYPE_NAMESPACE = 0x10000;

export const ENCAP_HEADERS: ReadonlyMap<string, number> = new Map([
  ['ethernet', 0],
  ['nsh', ETHERTYPE_NAMESPACE + ETHERTYPE.nsh],
  ['mpls', ETHERTYPE_NAMESPACE + ETHERTYPE.mpls],
  ['mpls_mc', ETHERTYPE_NAMESPACE + ETHERTYPE.mplsMulticast],
]);

function niciraAction(subtype: number, packetType: number, properties: readonly number[]): Action {
  const bytes = new Uint8Array(HEADER_BYTES + properties.length);
  const view = new DataView(bytes.buffer);
  view.setUint16(0, 0xffff);
  view.setUint16(2, bytes.length);
  view.setUint32(4, EXPERIMENTER.nicira);
  view.setUint16(8, subtype);
  view.setUint32(12, packetType);
  bytes.set(properties, HEADER_BYTES);
  return { type: 'unknown_action', bytes };
}

function readProperty(token: Token): number[] {
  if (token.key === 'md_type') {
    const type = uint8(token);
    if (type !== 1 && type !== 2) fail(token, 'md_type is 1 or 2');
    return [0, NSH_PROPERTY, MD_TYPE, 5, type, 0, 0, 0];
  }
  if (token.key !== 'tlv') refuseKey(token, 'nsh argument', ['md_type', 'tlv']);
  const [classPart, typePart, value, extra] = partsOf(token);
  if (!classPart || !typePart || !value?.text.startsWith('0x') || extra)
    fail(token, 'write it as tlv(CLASS,TYPE,0xBYTES)');
  const tlvClass = parseNumber(classPart, 16, 'a class');
  const data = parseBytes(slice(value, 2));
  if (data.length > MOST_TLV_BYTES) fail(value, `a tlv holds at most ${MOST_TLV_BYTES} bytes`);
  const padding = new Array<number>(-data.length & 7).fill(0);
  const header = [0, NSH_PROPERTY, TLV, 8 + data.length + padding.length];
  return [
    ...header,
    tlvClass >> 8,
    tlvClass & 255,
    parseNumber(typePart, 8, 'a type'),
    data.length,
    ...data,
    ...padding,
  ];
}

export function readEncap(token: Token): Action {
  const [header, extra] = tokensOf(token);
  if (!header || extra) fail(keyOf(token), `encap takes one of ${[...ENCAP_HEADERS.keys()].join(', ')}`);
  const packetType = ENCAP_HEADERS.get(header.key) ?? refuseKey(header, 'header', ENCAP_HEADERS.keys());
  if (header.key !== 'nsh') refuseValue(header);
  return niciraAction(ENCAP, packetType, tokensOf(header).flatMap(readProperty));
}

export function readDecap(token: Token): Action {
  const packetType = Options.of(token, ['packet_type']).read('packet_type', (argument) => {
    const options = Options.of(argument, ['ns', 'type']);
    return (options.read('ns', uint16) ?? 0) * 0x10000 + (options.read('type', uint16) ?? 0);
  });
  return niciraAction(DECAP, packetType ?? NEXT_PROTOCOL, []);
}

function formatProperties(bytes: Uint8Array): string[] {
  const properties: string[] = [];
  for (let at = HEADER_BYTES; at < bytes.length; ) {
    const [, , type, length = 0, first = 0, second = 0, tlvType, size = 0] = bytes.subarray(at, at + 8);
    const data = formatBytes(bytes.subarray(at + 8, at + 8 + size));
    properties.push(type === MD_TYPE ? `md_type=${first}` : `tlv(${hex(first * 256 + second)},${tlvType},0x${data})`);
    at += Math.max((length + 7) & ~7, 8);
  }
  return properties;
}

function likelyText(bytes: Uint8Array): string | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [subtype, packetType] = [view.getUint16(8), view.getUint32(12)];
  if (subtype === DECAP) {
    if (packetType === NEXT_PROTOCOL) return 'decap()';
    return `decap(packet_type(ns=${packetType >>> 16},type=${hex(packetType & 0xffff)}))`;
  }
  const header = [...ENCAP_HEADERS].find(([, type]) => type === packetType)?.[0];
  if (subtype !== ENCAP || !header) return undefined;
  const properties = formatProperties(bytes).join(',');
  return `encap(${header}${properties && `(${properties})`})`;
}

/** The `encap` or `decap` text that stands for exactly these bytes, if there is one. */
export function formatEncapsulation(bytes: Uint8Array): string | undefined {
  const text = likelyText(bytes);
  const [token] = tokensOf(spanOf(text ?? ''));
  if (!token) return undefined;
  try {
    const action = token.key === 'encap' ? readEncap(token) : readDecap(token);
    return 'bytes' in action && formatBytes(action.bytes) === formatBytes(bytes) ? text : undefined;
  } catch (error) {
    if (error instanceof TextError) return undefined;
    throw error;
  }
}
