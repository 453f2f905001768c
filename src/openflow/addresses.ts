/** Datapath IDs and MAC, IPv4 and IPv6 addresses, to and from text. A parser returns `undefined` for bad text. */
import ipaddr from 'ipaddr.js';
import type { Dpid } from './model.ts';

const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const MAC_BYTES = /^[\da-f]{1,2}([:-])[\da-f]{1,2}(?:\1[\da-f]{1,2}){4}$/i;
const MAC_WORDS = /^[\da-f]{4}(\.?)[\da-f]{4}\1[\da-f]{4}$/i;
const DPID_BYTES = /^[\da-f]{2}([:-])[\da-f]{2}(?:\1[\da-f]{2}){6}$/i;
const DPID_WORDS = /^[\da-f]{4}([:-]?)[\da-f]{4}(?:\1[\da-f]{4}){2}$/i;
const ZERO = 48;
const NINE = 57;
const DOT = 46;

/** `0x1a`, `26`, `00:00:00:00:00:00:00:1a` or `0000-0000-0000-001a`. Exactly 16 bare digits are hexadecimal. */
export function parseDpid(text: string): Dpid | undefined {
  const id = text.trim();
  if (DPID_WORDS.test(id) || DPID_BYTES.test(id)) return id.replace(/[:-]/g, '').toLowerCase();
  if (!/^(?:0x[\da-f]{1,32}|\d{1,32})$/i.test(id)) return undefined;
  const digits = BigInt(id).toString(16);
  return digits.length <= 16 ? digits.padStart(16, '0') : undefined;
}

/** Bytes between colons or dashes, `hhhh.hhhh.hhhh`, or 12 bare digits. */
export function parseMac(text: string): bigint | undefined {
  if (!MAC_BYTES.test(text)) return MAC_WORDS.test(text) ? BigInt(`0x${text.replaceAll('.', '')}`) : undefined;
  let address = 0;
  let byte = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > NINE + 1) byte = byte * 16 + (code & 7) + 9;
    else if (code >= ZERO && code <= NINE) byte = byte * 16 + code - ZERO;
    else {
      address = address * 256 + byte;
      byte = 0;
    }
  }
  return BigInt(address * 256 + byte);
}

export function formatMac(address: bigint): string {
  const number = Number(address);
  return `${threeBytes(Math.floor(number / 0x1000000))}:${threeBytes(number % 0x1000000)}`;
}

function threeBytes(bits: number): string {
  return `${HEX_PAIRS[(bits >> 16) & 255]}:${HEX_PAIRS[(bits >> 8) & 255]}:${HEX_PAIRS[bits & 255]}`;
}

/** Four decimal parts. A leading zero does not mean octal, as it does not in Open vSwitch. */
export function parseIpv4(text: string): bigint | undefined {
  let address = 0;
  let part = 0;
  let digits = 0;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === DOT && digits > 0) {
      address = address * 256 + part;
      part = 0;
      digits = 0;
      dots++;
    } else {
      part = part * 10 + code - ZERO;
      if (code < ZERO || code > NINE || part > 255 || ++digits > 3) return undefined;
    }
  }
  return dots === 3 && digits > 0 ? BigInt(address * 256 + part) : undefined;
}

export function formatIpv4(address: bigint): string {
  const bits = Number(address);
  return `${bits >>> 24}.${(bits >>> 16) & 255}.${(bits >>> 8) & 255}.${bits & 255}`;
}

/** The forms of RFC 4291, section 2.2. A zone (`%eth0`) is no part of an address. */
export function parseIpv6(text: string): bigint | undefined {
  const hex = text.includes('.') ? withoutDottedTail(text) : text;
  if (hex === undefined || !/^[\da-f:]{2,39}$/i.test(hex) || /[^:]{5}/.test(hex)) return undefined;
  if (!ipaddr.IPv6.isValid(hex)) return undefined;
  return ipaddr.IPv6.parse(hex).parts.reduce((address, part) => (address << 16n) | BigInt(part), 0n);
}

/** ipaddr.js would read `::1.2.3.4` as `::ffff:1.2.3.4`, which is another address. */
function withoutDottedTail(text: string): string | undefined {
  const start = text.lastIndexOf(':') + 1;
  const tail = parseIpv4(text.slice(start));
  if (tail === undefined) return undefined;
  return `${text.slice(0, start)}${(tail >> 16n).toString(16)}:${(tail & 0xffffn).toString(16)}`;
}

/** The short form of RFC 5952. */
export function formatIpv6(address: bigint): string {
  const parts = Array.from({ length: 8 }, (_, index) => Number((address >> BigInt(112 - 16 * index)) & 0xffffn));
  return new ipaddr.IPv6(parts).toRFC5952String();
}
