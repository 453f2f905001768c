import type { Version } from '../model.ts';
import { InexpressibleError } from './faults.ts';

/** How to speak to one switch. `nicira` matters for OpenFlow 1.0 only, where it brings tables and all fields. */
export interface Dialect {
  readonly version: Version;
  readonly nicira?: boolean;
}

export const MAX_LENGTH = 0xffff;

function tooWide(value: number | bigint, bits: number): never {
  throw new InexpressibleError(`${value} does not fit the ${bits} bits that OpenFlow has for it`);
}

/** A growing buffer. It refuses a number that is too wide rather than cut it. Bytes past `length` are zero. */
export class Writer implements Dialect {
  version: Version = 4;
  nicira = false;
  /** The transaction ID of the message being written. */
  xid = 0;
  length = 0;
  private data = new Uint8Array(0);
  private view = new DataView(this.data.buffer);

  speak(dialect: Dialect): this {
    this.version = dialect.version;
    this.nicira = dialect.version === 1 && dialect.nicira === true;
    return this;
  }

  /** Appends `count` zero bytes and gives their offset. */
  skip(count: number): number {
    const start = this.length;
    if (start + count > this.data.length) this.grow(start + count);
    this.length = start + count;
    return start;
  }

  u8(value: number): void {
    if ((value & 0xff) !== value) tooWide(value, 8);
    const at = this.skip(1);
    this.view.setUint8(at, value);
  }

  u16(value: number): void {
    if ((value & 0xffff) !== value) tooWide(value, 16);
    const at = this.skip(2);
    this.view.setUint16(at, value);
  }

  u32(value: number): void {
    if (value >>> 0 !== value) tooWide(value, 32);
    const at = this.skip(4);
    this.view.setUint32(at, value);
  }

  u64(value: bigint): void {
    const at = this.skip(8);
    if (value === 0n) return;
    if (BigInt.asUintN(64, value) !== value) tooWide(value, 64);
    this.view.setBigUint64(at, value);
  }

  /** An unsigned integer of any width. */
  uint(bytes: number, value: bigint): void {
    if (bytes === 8) this.u64(value);
    else if (bytes > 6) {
      this.uint(bytes - 4, value >> 32n);
      this.u32(Number(value & 0xffffffffn));
    } else {
      const start = this.skip(bytes);
      let rest = Number(value);
      for (let at = start + bytes - 1; at >= start; at--, rest = Math.floor(rest / 256)) this.data[at] = rest & 0xff;
      if (rest !== 0) tooWide(value, bytes * 8);
    }
  }

  bytes(bytes: Uint8Array): void {
    const at = this.skip(bytes.length);
    this.data.set(bytes, at);
  }

  /** Pads to a multiple of 8 bytes from `start`. */
  align(start: number): void {
    this.skip((start - this.length) & 7);
  }

  /** Fills the 16-bit field at `at` with the number of bytes written since `start`. */
  setLength(at: number, start: number): void {
    const length = this.length - start;
    if (length > MAX_LENGTH) {
      throw new InexpressibleError(`This takes at least ${length} bytes, and an OpenFlow message holds only 64 KB`);
    }
    this.view.setUint16(at, length);
  }

  setU16(at: number, value: number): void {
    this.view.setUint16(at, value);
  }

  truncate(length: number): void {
    this.data.fill(0, length, this.length);
    this.length = length;
  }

  /** Gives all that was written, and starts afresh. */
  take(): Uint8Array {
    const written = this.data.slice(0, this.length);
    this.truncate(0);
    if (this.data.length > 4 * MAX_LENGTH) this.adopt(new Uint8Array(0));
    return written;
  }

  private grow(needed: number): void {
    const larger = new Uint8Array(Math.max(needed, 2 * this.data.length, 512));
    larger.set(this.data);
    this.adopt(larger);
  }

  private adopt(data: Uint8Array<ArrayBuffer>): void {
    this.data = data;
    this.view = new DataView(data.buffer);
  }
}
