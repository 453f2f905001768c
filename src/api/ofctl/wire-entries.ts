/**
 * The entries of a reply beside their bytes. ofctl_rest shows what Weft's model leaves out: the length of each part,
 * and properties that only a vendor understands.
 */
import type { Switch } from '../../controller/switches/switch.ts';
import type { Multipart, MultipartKind } from '../../openflow/messages.ts';
import { decode } from '../../openflow/wire/index.ts';

const REPLY_HEADER = 16;

/** Where an entry keeps its length, for the kinds that do not start with it. */
const LENGTH_AT: Partial<Record<MultipartKind, number>> = { meter_stats: 4, ports: 4, queues: 8 };

/** A piece of a message. What lies beyond its end reads as zero. */
export class Piece {
  constructor(
    private readonly message: Uint8Array,
    private readonly start = 0,
    readonly length = message.length,
  ) {}

  u16(at: number): number {
    if (at + 2 > this.length) return 0;
    return (this.message[this.start + at] ?? 0) * 256 + (this.message[this.start + at + 1] ?? 0);
  }

  u32(at: number): number {
    return this.u16(at) * 0x10000 + this.u16(at + 2);
  }

  bytes(from: number): Uint8Array {
    return this.message.subarray(this.start + from, this.start + this.length);
  }

  /** The pieces that follow each other from `from` on. Each has its length `lengthAt` bytes in, and may be padded. */
  split(from: number, lengthAt = 2, alignment = 8): Piece[] {
    const pieces: Piece[] = [];
    for (let at = from; this.u16(at + lengthAt) >= 4; ) {
      const length = Math.min(this.u16(at + lengthAt), this.length - at);
      pieces.push(new Piece(this.message, this.start + at, length));
      at += Math.ceil(length / alignment) * alignment;
    }
    return pieces;
  }

  /** The offset that follows the padded piece at `at`. */
  after(at: number): number {
    return at + Math.ceil(this.u16(at + 2) / 8) * 8;
  }
}

export const NO_PIECE = new Piece(new Uint8Array());

export type Entry<K extends MultipartKind> = readonly [item: Multipart[K]['item'], wire: Piece];

/**
 * Asks the switch, and decodes each part of the reply only when its turn comes, so that a large one takes little memory
 * and no long pause. `wire` means something only in the versions whose entries of this kind carry their length.
 */
export async function readEntries<K extends MultipartKind>(
  target: Switch,
  kind: K,
  request: Multipart[K]['request'],
): Promise<Iterable<Entry<K>>> {
  return entriesIn(await target.listUndecoded(kind, request), kind);
}

function* entriesIn<K extends MultipartKind>(parts: readonly Uint8Array[], kind: K): Iterable<Entry<K>> {
  for (const part of parts) {
    const { message } = decode(part);
    if (message.type !== 'multipart_reply' || message.kind !== kind) throw new Error(`This reply is not of ${kind}`);
    const pieces = new Piece(part).split(REPLY_HEADER, LENGTH_AT[kind] ?? 0, 1);
    let index = 0;
    for (const item of message.items) yield [item as Multipart[K]['item'], pieces[index++] ?? NO_PIECE];
  }
}

export function base64(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return btoa(text);
}
