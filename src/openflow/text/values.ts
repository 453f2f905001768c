/** A field's value and mask, in the field's own format. */
import { formatIpv4, formatIpv6, formatMac, parseIpv4, parseIpv6, parseMac } from '../addresses.ts';
import { type Field, type FieldFormat, ones } from '../fields.ts';
import { widenPort } from '../match.ts';
import { PORT, type Term } from '../model.ts';
import { didYouMean, fail, type Span, shown } from './error.ts';
import { formatPort, type Names, readPort, type Scope } from './names.ts';
import { decimal, hex, parseInteger, parseNumber } from './numbers.ts';
import { partsOf, slice } from './tokens.ts';

/** The names of a field's bits, from the lowest. */
export const FLAG_NAMES: Partial<Record<FieldFormat, readonly string[]>> = {
  ct_state: ['new', 'est', 'rel', 'rpl', 'inv', 'trk', 'snat', 'dnat'],
  tcp_flags: ['fin', 'syn', 'rst', 'psh', 'ack', 'urg', 'ece', 'cwr', 'ns', '[200]', '[400]', '[800]'],
  tun_flags: ['oam'],
};

export const FRAGMENT_KINDS: ReadonlyMap<string, readonly [value: bigint, mask: bigint]> = new Map([
  ['no', [0n, 3n]],
  ['yes', [1n, 1n]],
  ['first', [1n, 3n]],
  ['later', [3n, 3n]],
  ['not_later', [0n, 2n]],
]);

interface AddressKind {
  readonly what: string;
  readonly hasPrefixes: boolean;
  parse(text: string): bigint | undefined;
  format(address: bigint): string;
}

const MAC: AddressKind = { what: 'a MAC address', hasPrefixes: false, parse: parseMac, format: formatMac };
const IPV4: AddressKind = { what: 'an IPv4 address', hasPrefixes: true, parse: parseIpv4, format: formatIpv4 };
const IPV6: AddressKind = { what: 'an IPv6 address', hasPrefixes: true, parse: parseIpv6, format: formatIpv6 };

function prefixMasks(bits: number): bigint[] {
  return Array.from({ length: bits + 1 }, (_, length) => ones(length) << BigInt(bits - length));
}

const IPV4_PREFIXES = prefixMasks(32);
const IPV6_PREFIXES = prefixMasks(128);
const prefixesOf = (kind: AddressKind): bigint[] => (kind === IPV4 ? IPV4_PREFIXES : IPV6_PREFIXES);

function masked(field: Field, value: bigint, mask: bigint): Term {
  return (mask & field.fullMask) === field.fullMask ? { field, value } : { field, value, mask };
}

function readAddress(kind: AddressKind, span: Span): bigint {
  const address = kind.parse(span.text);
  if (address !== undefined) return address;
  return fail(span, span.text === '' ? `${kind.what} is missing here` : `${shown(span.text)} is not ${kind.what}`);
}

function readAddressTerm(field: Field, kind: AddressKind, span: Span): Term {
  const slash = span.text.lastIndexOf('/');
  if (slash < 0) return { field, value: readAddress(kind, span) };
  const value = readAddress(kind, slice(span, 0, slash));
  const mask = slice(span, slash + 1);
  const length = kind.hasPrefixes ? decimal(mask.text) : -1;
  if (length < 0) return masked(field, value, readAddress(kind, mask));
  const prefix = prefixesOf(kind)[length];
  return masked(field, value, prefix ?? fail(mask, `a prefix length goes up to ${field.bits}, not ${mask.text}`));
}

function readIntegerTerm(field: Field, span: Span): Term {
  const bits = field.bytes * 8;
  const slash = span.text.indexOf('/');
  if (slash < 0) return { field, value: parseInteger(span, bits, field.name) };
  const value = parseInteger(slice(span, 0, slash), bits, field.name);
  return masked(field, value, parseInteger(slice(span, slash + 1), bits, `the mask of ${field.name}`));
}

/** `+syn-ack` looks at the flags that it names; `syn|ack` says that no other is set. */
function readFlags(field: Field, names: readonly string[], span: Span): Term {
  const signed = /^[+-]/.test(span.text);
  let value = 0;
  let mask = 0;
  let start = signed ? 1 : 0;
  for (const name of span.text.slice(start).split(signed ? /[+-]/ : '|')) {
    const place = slice(span, start, start + name.length);
    if (!names.includes(name)) {
      const hint = didYouMean(name, names) || `; the flags are ${names.join(', ')}`;
      fail(place, `unknown ${field.name} flag ${shown(name)}${hint}`);
    }
    const bit = 1 << names.indexOf(name);
    if (signed && mask & bit) fail(place, `the flag ${name} is given twice`);
    if (span.text[start - 1] !== '-') value |= bit;
    mask |= bit;
    start += name.length + 1;
  }
  return masked(field, BigInt(value), signed ? BigInt(mask) : field.fullMask);
}

function readFragment(field: Field, span: Span): Term {
  const kind = FRAGMENT_KINDS.get(span.text.toLowerCase());
  if (kind) return masked(field, ...kind);
  return fail(span, `${field.name} is one of ${[...FRAGMENT_KINDS.keys()].join(', ')}, not ${shown(span.text)}`);
}

function readPacketType(field: Field, span: Span): Term {
  const [namespace, type, extra] = /^\(.*\)$/.test(span.text) ? partsOf(slice(span, 1, -1)) : partsOf(span);
  if (!namespace || !type || extra) fail(span, 'write it as packet_type=(NAMESPACE,TYPE)');
  return {
    field,
    value: BigInt(parseNumber(namespace, 16, 'a namespace') * 0x10000 + parseNumber(type, 16, 'a type')),
  };
}

function readPortTerm(field: Field, span: Span, scope: Scope): Term {
  const port = readPort(span, scope);
  if (field.bytes === 4) return { field, value: BigInt(port) };
  if (port >= 0xff00 && port < PORT.MAX) fail(span, `port ${port} does not fit 16 bits; use in_port_oxm`);
  return { field, value: BigInt(port & 0xffff) };
}

const NUMERIC = /^\d\w*(?:\/|$)/;

/** A value as wide as the field's bytes. Whether the field may hold it, or take a mask, is for the checks to say. */
export function readTerm(field: Field, span: Span, scope: Scope): Term {
  switch (field.format) {
    case 'decimal':
    case 'hex':
      return readIntegerTerm(field, span);
    case 'mac':
      return readAddressTerm(field, MAC, span);
    case 'ipv4':
      return readAddressTerm(field, IPV4, span);
    case 'ipv6':
      return readAddressTerm(field, IPV6, span);
    case 'port':
      return span.text.includes('/') && NUMERIC.test(span.text)
        ? readIntegerTerm(field, span)
        : readPortTerm(field, span, scope);
  }
  if (NUMERIC.test(span.text) && !span.text.includes(',')) return readIntegerTerm(field, span);
  const flags = FLAG_NAMES[field.format];
  if (flags) return readFlags(field, flags, span);
  return field.format === 'frag' ? readFragment(field, span) : readPacketType(field, span);
}

function formatAddress(kind: AddressKind, value: bigint, mask: bigint | undefined): string {
  if (mask === undefined) return kind.format(value);
  const length = kind.hasPrefixes ? prefixesOf(kind).lastIndexOf(mask) : -1;
  return `${kind.format(value)}/${length < 0 ? kind.format(mask) : length}`;
}

function formatFlags(field: Field, value: bigint, mask: bigint | undefined): string | undefined {
  const names = FLAG_NAMES[field.format] ?? [];
  const [set, seen] = [Number(value), Number(mask ?? field.fullMask)];
  if (seen === 0 || seen > field.fullMask || set & ~seen) return undefined;
  if (mask === undefined) return names.filter((_, bit) => set & (1 << bit)).join('|') || '0';
  return names.map((name, bit) => (seen & (1 << bit) ? `${set & (1 << bit) ? '+' : '-'}${name}` : '')).join('');
}

/** The field's own spelling, or `undefined` if it has none for this value and mask. */
function spelled(field: Field, value: bigint, mask: bigint | undefined, names: Names | undefined): string | undefined {
  switch (field.format) {
    case 'hex':
      return mask === undefined ? hex(value) : undefined;
    case 'decimal':
      return mask === undefined ? value.toString() : undefined;
    case 'mac':
      return formatAddress(MAC, value, mask);
    case 'ipv4':
      return formatAddress(IPV4, value, mask);
    case 'ipv6':
      return formatAddress(IPV6, value, mask);
    case 'port':
      if (mask !== undefined) return undefined;
      return formatPort(field.bytes === 4 ? Number(value) : widenPort(Number(value)), names);
    case 'packet_type':
      return mask === undefined ? `(${value >> 16n},${hex(value & 0xffffn)})` : undefined;
    case 'frag':
      return [...FRAGMENT_KINDS].find(([, kind]) => kind[0] === value && kind[1] === (mask ?? field.fullMask))?.[0];
    default:
      return formatFlags(field, value, mask);
  }
}

export function formatFieldValue(field: Field, value: bigint, mask?: bigint, names?: Names): string {
  return spelled(field, value, mask, names) ?? (mask === undefined ? hex(value) : `${hex(value)}/${hex(mask)}`);
}
