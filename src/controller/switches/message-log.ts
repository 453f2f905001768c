import type { Envelope } from '../../openflow/messages.ts';

const CAPACITY = 500;
const ITEMS_KEPT = 3;

export interface LogEntry {
  readonly sequence: number;
  readonly at: number;
  readonly direction: 'sent' | 'received';
  readonly envelope: Envelope;
  /** Of a multipart reply, which keeps only its first few. */
  readonly items?: number;
}

let lastSequence = 0;

/** A connection's latest messages. They are put in words only when someone reads them. */
export class MessageLog {
  private readonly ring: LogEntry[] = [];
  private count = 0;

  add(at: number, direction: LogEntry['direction'], envelope: Envelope): void {
    const { message } = envelope;
    let entry: LogEntry = { sequence: ++lastSequence, at, direction, envelope };
    if (message.type === 'multipart_reply') {
      const shortened = { ...message, items: message.items.slice(0, ITEMS_KEPT) } as typeof message;
      entry = { ...entry, envelope: { ...envelope, message: shortened }, items: message.items.length };
    }
    this.ring[this.count++ % CAPACITY] = entry;
  }

  after(sequence: number): LogEntry[] {
    return this.ring.filter((entry) => entry.sequence > sequence).sort((a, b) => a.sequence - b.sequence);
  }
}
