import type { Envelope } from '../../openflow/messages.ts';
import { decode } from '../../openflow/wire/index.ts';

const MOST_MESSAGES = 500;
/** A log keeps fewer messages if they would take more than its share of the bytes for all open connections. */
const BYTES = { all: 16 << 20, least: 16 << 10, most: 1 << 20 } as const;
/** Where each part of an entry starts. The message, which has its own length, comes last. */
const PLACE = { sequence: 0, at: 8, items: 16, sent: 18, message: 19 } as const;
/** The buffer is this much larger than what it keeps, so that its entries are seldom moved. */
const ROOM = { least: 1.1, usual: 1.2, most: 1.5 } as const;

export interface LogEntry {
  readonly sequence: number;
  readonly at: number;
  readonly direction: 'sent' | 'received';
  readonly envelope: Envelope;
  /** Of a multipart reply, which is kept without them. */
  readonly items?: number;
}

let lastSequence = 0;

/** A connection's latest messages, as bytes in one buffer. They are decoded only when someone reads them. */
export class MessageLog {
  /** All the connections that are open. */
  sharers: { readonly size: number } = { size: 1 };
  private bytes = new Uint8Array();
  private view = new DataView(this.bytes.buffer);
  private start = 0;
  private end = 0;
  private count = 0;

  /** `messages` are the bytes of any number of whole messages. */
  add(at: number, direction: LogEntry['direction'], messages: Uint8Array, items = 0): void {
    for (let from = 0, length = 0; from < messages.length; from += length) {
      length = (messages[from + 2] ?? 0) * 256 + (messages[from + 3] ?? 0);
      const entry = this.reserve(PLACE.message + length);
      this.view.setFloat64(entry + PLACE.sequence, ++lastSequence);
      this.view.setFloat64(entry + PLACE.at, at);
      this.view.setUint16(entry + PLACE.items, items);
      this.view.setUint8(entry + PLACE.sent, Number(direction === 'sent'));
      this.bytes.set(messages.subarray(from, from + length), entry + PLACE.message);
    }
  }

  after(known: number): LogEntry[] {
    const entries: LogEntry[] = [];
    for (let entry = this.start; entry < this.end; entry = this.endOf(entry)) {
      const sequence = this.view.getFloat64(entry + PLACE.sequence);
      if (sequence <= known) continue;
      const envelope = decode(this.bytes.slice(entry + PLACE.message, this.endOf(entry)));
      entries.push({
        sequence,
        at: this.view.getFloat64(entry + PLACE.at),
        direction: this.view.getUint8(entry + PLACE.sent) ? 'sent' : 'received',
        envelope,
        items: envelope.message.type === 'multipart_reply' ? this.view.getUint16(entry + PLACE.items) : undefined,
      });
    }
    return entries;
  }

  private endOf(entry: number): number {
    return entry + PLACE.message + this.view.getUint16(entry + PLACE.message + 2);
  }

  /** Drops the oldest entries as need be, and gives the place of a new one. */
  private reserve(length: number): number {
    const share = Math.min(Math.max(BYTES.all / this.sharers.size, BYTES.least), BYTES.most);
    for (; this.count >= MOST_MESSAGES || (this.count > 0 && this.end - this.start + length > share); this.count--)
      this.start = this.endOf(this.start);
    this.count++;
    if (this.end + length > this.bytes.length) {
      const kept = this.bytes.subarray(this.start, this.end);
      const needed = kept.length + length;
      if (this.bytes.length < needed * ROOM.least || this.bytes.length > needed * ROOM.most) {
        this.bytes = new Uint8Array(Math.ceil(needed * ROOM.usual));
        this.view = new DataView(this.bytes.buffer);
      }
      this.bytes.set(kept);
      this.start = 0;
      this.end = kept.length;
    }
    this.end += length;
    return this.end - length;
  }
}
