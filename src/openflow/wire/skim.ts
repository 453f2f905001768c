/**
 * Reads only the ages and counters in a flow dump, and blanks them. What is left of an entry stays the same from one
 * dump to the next, so whoever has decoded it once need not do so again.
 */
import type { Age, Counters, MultipartReply } from '../messages.ts';
import type { Flow } from '../model.ts';
import { decode } from './codec.ts';
import { WireError } from './faults.ts';
import { type Imprint, imprintOf } from './imprint.ts';

/** An entry of a dump: where it starts in its message, what changes of it, and the imprint of the rest. */
export type Skimmed = { readonly start: number } & Imprint & Age & Counters;

const VENDOR_STATS = 0xffff;
const OXS = { duration: 0, packets: 4, bytes: 5 } as const;

/** Offsets in an entry. OpenFlow 1.5 has its statistics in a list of their own, after the match. */
const PLACES = {
  fixed: { least: 88, age: 44, counters: 72 },
  nicira: { least: 48, age: 4, counters: 32 },
  standard: { least: 48, age: 4, counters: 32 },
  described: { least: 40, age: 0, counters: 0 },
} as const;
const NICIRA_AGES = 20;
const DESCRIBED_MATCH = 24;

/** Of a multipart reply of any kind. */
function firstItemOf(part: Uint8Array): number {
  const standard = part[0] === 1 ? 12 : 16;
  return part[8] === 0xff && part[9] === 0xff ? standard + 12 : standard;
}

/** One message of a multipart reply, cut down to its header. It still decodes. */
export function withoutItems(part: Uint8Array): Uint8Array {
  const header = new Uint8Array(part.subarray(0, firstItemOf(part)));
  header[2] = 0;
  header[3] = header.length;
  return header;
}

/** The entries in one message of a flow dump. Each starts with its length. */
export function countFlows(part: Uint8Array): number {
  let count = 0;
  for (let at = firstItemOf(part); at < part.length; count++) at += lengthAt(part, at) || part.length;
  return count;
}

/** The same for ports' counters, whose entries have one size before OpenFlow 1.4. */
export function countPorts(part: Uint8Array): number {
  const [version = 0] = part;
  return version >= 5 ? countFlows(part) : Math.floor((part.length - firstItemOf(part)) / (version === 4 ? 112 : 104));
}

/** `part` is one message of the reply. It is changed, and still decodes. */
export function skimDump(part: Uint8Array): Skimmed[] {
  const view = new DataView(part.buffer, part.byteOffset, part.length);
  const old = view.getUint16(8) === VENDOR_STATS ? PLACES.nicira : PLACES.fixed;
  const places = part[0] === 1 ? old : part[0] === 6 ? PLACES.described : PLACES.standard;
  const entries: Skimmed[] = [];
  for (let start = firstItemOf(part), length = 0; start < part.length; start += length) {
    length = start + 2 <= part.length ? view.getUint16(start) : 0;
    if (length < places.least || length % 4 || start + length > part.length)
      throw new WireError(start, 'a flow has a wrong length');
    const entry = { start, hash: 0, check: 0, seconds: 0, nanoseconds: 0, packets: 0n, bytes: 0n };
    if (places === PLACES.described) {
      takeListed(view, entry, start + length);
    } else {
      takeAge(view, entry, start + places.age);
      entry.packets = takeCounter(view, start + places.counters);
      entry.bytes = takeCounter(view, start + places.counters + 8);
      if (places === PLACES.nicira) view.setUint32(start + NICIRA_AGES, 0);
    }
    ({ hash: entry.hash, check: entry.check } = imprintOf(view, start, length));
    entries.push(entry);
  }
  return entries;
}

/** The flows of some of a part's entries. `all` are its entries, as `skimDump` gave them. */
export function decodeEntries(part: Uint8Array, all: readonly Skimmed[], wanted: readonly Skimmed[]): Flow[] {
  if (wanted.length === 0) return [];
  const fewer = wanted.length < all.length ? withOnly(part, wanted) : part;
  return (decode(fewer).message as MultipartReply<'flows'>).items.map(({ flow }) => flow);
}

function withOnly(part: Uint8Array, entries: readonly Skimmed[]): Uint8Array {
  const bytes = new Uint8Array(part);
  let length = firstItemOf(part);
  for (const { start } of entries) {
    bytes.set(part.subarray(start, start + lengthAt(part, start)), length);
    length += lengthAt(part, start);
  }
  new DataView(bytes.buffer).setUint16(2, length);
  return bytes.subarray(0, length);
}

function lengthAt(part: Uint8Array, at: number): number {
  return (part[at] ?? 0) * 256 + (part[at + 1] ?? 0);
}

type Filling = { -readonly [K in keyof Skimmed]: Skimmed[K] };

function takeAge(view: DataView, entry: Filling, at: number): void {
  entry.seconds = view.getUint32(at);
  entry.nanoseconds = view.getUint32(at + 4);
  view.setFloat64(at, 0);
}

function takeCounter(view: DataView, at: number): bigint {
  if (view.getUint32(at) === 0 && view.getUint32(at + 4) === 0) return 0n;
  const count = view.getBigUint64(at);
  view.setFloat64(at, 0);
  return count;
}

/** OpenFlow 1.5.1, section 7.2.4. */
function takeListed(view: DataView, entry: Filling, limit: number): void {
  const { start } = entry;
  const list = start + DESCRIBED_MATCH + Math.ceil(view.getUint16(start + DESCRIBED_MATCH + 2) / 8) * 8;
  const end = list + 4 <= limit ? Math.min(limit, list + view.getUint16(list + 2)) : 0;
  for (let at = list + 4; at + 12 <= end; at += 4 + view.getUint8(at + 3)) {
    if (view.getUint8(at + 3) !== 8) continue;
    const field = view.getUint8(at + 2) >> 1;
    if (field === OXS.duration) takeAge(view, entry, at + 4);
    else if (field === OXS.packets) entry.packets = takeCounter(view, at + 4);
    else if (field === OXS.bytes) entry.bytes = takeCounter(view, at + 4);
    else view.setFloat64(at + 4, 0);
  }
}
