/** `encap` and `decap`, which add and remove an outer header. */
import type { Action, NshTlv } from '../../model.ts';
import { ETHERTYPE } from '../../prerequisites.ts';
import { fail } from '../error.ts';
import { formatBytes, hex, parseBytes, parseNumber, uint8, uint16 } from '../numbers.ts';
import { defined, keyOf, Options, partsOf, refuseKey, slice, type Token, tokensOf } from '../tokens.ts';
import { type ActionOf, call, option } from './syntax.ts';

const NAMESPACE = 0x10000;

export const ENCAP_HEADERS: ReadonlyMap<string, number> = new Map([
  ['ethernet', 0],
  ['nsh', NAMESPACE + ETHERTYPE.nsh],
  ['mpls', NAMESPACE + ETHERTYPE.mpls],
  ['mpls_mc', NAMESPACE + ETHERTYPE.mplsMulticast],
]);

function readTlv(token: Token): NshTlv {
  const [tlvClass, tlvType, value, extra] = partsOf(token);
  if (!tlvClass || !tlvType || !value?.text.startsWith('0x') || extra)
    fail(token, 'write it as tlv(CLASS,TYPE,0xBYTES)');
  return {
    tlvClass: parseNumber(tlvClass, 16, 'a class'),
    tlvType: parseNumber(tlvType, 8, 'a type'),
    value: parseBytes(slice(value, 2)),
  };
}

/** A header without a name is written as its packet type, a number. */
function readHeader(token: Token): number {
  if (/^\d/.test(token.key)) return parseNumber(keyOf(token), 32, 'a packet type');
  return ENCAP_HEADERS.get(token.key) ?? refuseKey(token, 'header', ENCAP_HEADERS.keys());
}

export function readEncap(token: Token): Action {
  const [header, extra] = tokensOf(token);
  if (!header || extra) fail(keyOf(token), `encap takes one of ${[...ENCAP_HEADERS.keys()].join(', ')}`);
  const options = new Options(header.key, ['md_type', 'tlv']);
  const tlvs: NshTlv[] = [];
  for (const argument of tokensOf(header)) {
    if (argument.key === 'tlv') tlvs.push(readTlv(argument));
    else options.add(argument);
  }
  return defined({
    type: 'encap',
    packetType: readHeader(header),
    mdType: options.read('md_type', uint8),
    tlvs: tlvs.length > 0 ? tlvs : undefined,
  });
}

export function formatEncap({ packetType, mdType, tlvs = [] }: ActionOf<'encap'>): string {
  const header = [...ENCAP_HEADERS].find(([, type]) => type === packetType)?.[0] ?? hex(packetType);
  if (mdType === undefined && tlvs.length === 0) return `encap(${header})`;
  const options = tlvs.map(
    ({ tlvClass, tlvType, value }) => `tlv(0x${tlvClass.toString(16)},${tlvType},0x${formatBytes(value)})`,
  );
  return `encap(${call(header, [option('md_type', mdType), ...options])})`;
}

export function readDecap(token: Token): Action {
  const packetType = Options.of(token, ['packet_type']).read('packet_type', (argument) => {
    const options = Options.of(argument, ['ns', 'type']);
    return (options.read('ns', uint16) ?? 0) * NAMESPACE + (options.read('type', uint16) ?? 0);
  });
  return defined({ type: 'decap', packetType });
}

export function formatDecap({ packetType }: ActionOf<'decap'>): string {
  if (packetType === undefined) return 'decap()';
  return `decap(packet_type(ns=${packetType >>> 16},type=${hex(packetType & 0xffff)}))`;
}
