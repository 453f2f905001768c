import type { Version } from '../model.ts';
import { Unfamiliar, WireError } from './faults.ts';

/** Most values in a flow table are small; sharing them saves time and memory. */
const SMALL = Array.from({ length: 4096 }, (_, value) => BigInt(value));

/** A cursor over one message that cannot leave the structure it is in. */
export class Reader {
  offset = 0;
  end: number;
  depth = 0;
  private readonly view: DataView;

  constructor(
    private readonly data: Uint8Array,
    readonly version: Version,
  ) {
    this.view = new DataView(data.buffer, data.byteOffset, data.byteLength);
    this.end = data.length;
  }

  get left(): number {
    return this.end - this.offset;
  }

  fail(cause: string): never {
    throw new WireError(this.offset, cause);
  }

  unfamiliar(what: string): never {
    throw new Unfamiliar(this.offset, `unknown ${what}`);
  }

  /** Steps over `count` bytes and gives their offset. */
  skip(count: number): number {
    const start = this.offset;
    if (count > this.end - start) this.fail(`${count} more bytes are needed, but ${this.left} remain`);
    this.offset = start + count;
    return start;
  }

  u8(): number {
    return this.view.getUint8(this.skip(1));
  }

  u16(): number {
    return this.view.getUint16(this.skip(2));
  }

  u32(): number {
    return this.view.getUint32(this.skip(4));
  }

  u64(): bigint {
    const start = this.skip(8);
    const low = this.view.getUint32(start + 4);
    const small = low < SMALL.length && this.view.getUint32(start) === 0 ? SMALL[low] : undefined;
    return small ?? this.view.getBigUint64(start);
  }

  /** An unsigned integer of any width. */
  uint(bytes: number): bigint {
    if (bytes === 8) return this.u64();
    if (bytes > 6) return (this.uint(bytes - 4) << 32n) | this.uint(4);
    let value = 0;
    for (let at = this.skip(bytes); at < this.offset; at++) value = value * 256 + this.view.getUint8(at);
    return (value < SMALL.length ? SMALL[value] : undefined) ?? BigInt(value);
  }

  /** A copy, so that what is kept does not pin the receive buffer. */
  bytes(count = this.left): Uint8Array {
    const start = this.skip(count);
    return new Uint8Array(this.data.subarray(start, this.offset));
  }

  /** Confines reading to the structure that began at `start`. Gives the outer limit, for `leave`. */
  enter(start: number, length: number, what: string): number {
    const outer = this.end;
    if (start + length < this.offset) throw new WireError(start, `${what} of ${length} bytes is too short`);
    if (start + length > outer)
      throw new WireError(start, `${what} claims ${length} bytes, but ${outer - start} remain`);
    this.end = start + length;
    return outer;
  }

  leave(outer: number): void {
    this.offset = this.end;
    this.end = outer;
  }

  /** Steps to a multiple of 8 bytes from `start`. Some switches leave out the last padding of a list. */
  align(start: number): void {
    this.offset = Math.min(this.end, this.offset + ((start - this.offset) & 7));
  }
}
