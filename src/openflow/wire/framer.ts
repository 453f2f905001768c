import { HEADER_LENGTH } from './codec.ts';
import { WireError } from './faults.ts';

/** The length in the header at `offset`, once enough of it has come. */
function lengthAt(bytes: Uint8Array, offset: number): number | undefined {
  if (offset + 4 > bytes.length) return undefined;
  const length = (bytes[offset + 2] ?? 0) * 256 + (bytes[offset + 3] ?? 0);
  if (length < HEADER_LENGTH) throw new WireError(2, `a length of ${length} is less than the header's own`);
  return length;
}

/** Cuts a byte stream into messages. After a `WireError` the stream has no boundaries left, and must be closed. */
export class Framer {
  /** The message that is under way; only 4 bytes long until its length is known. */
  private partial = new Uint8Array(4);
  private filled = 0;

  /** Gives the messages that `chunk` completes. They may be views of `chunk`. */
  push(chunk: Uint8Array): Uint8Array[] {
    const messages: Uint8Array[] = [];
    for (let offset = 0; offset < chunk.length; ) {
      const length = this.filled === 0 ? lengthAt(chunk, offset) : undefined;
      if (length !== undefined && offset + length <= chunk.length) {
        messages.push(chunk.subarray(offset, offset + length));
        offset += length;
      } else offset += this.gather(chunk.subarray(offset), messages);
    }
    return messages;
  }

  /** Adds to the message under way, and gives the number of bytes taken. */
  private gather(bytes: Uint8Array, messages: Uint8Array[]): number {
    const { partial } = this;
    const taken = Math.min(bytes.length, partial.length - this.filled);
    partial.set(bytes.subarray(0, taken), this.filled);
    this.filled += taken;
    if (this.filled < partial.length) return taken;
    if (partial.length === 4) {
      this.partial = new Uint8Array(lengthAt(partial, 0) ?? HEADER_LENGTH);
      this.partial.set(partial);
    } else {
      messages.push(partial);
      this.partial = new Uint8Array(4);
      this.filled = 0;
    }
    return taken;
  }
}
