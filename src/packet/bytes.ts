/** Big-endian numbers in frames. Bytes beyond the end read as zero, so that no input can make a reader throw. */

export function readNumber(bytes: Uint8Array, offset: number, size: 1 | 2 | 3 | 4): number {
  let value = 0;
  for (let index = 0; index < size; index++) value = value * 256 + (bytes[offset + index] ?? 0);
  return value;
}

export function readBigint(bytes: Uint8Array, offset: number, size: number): bigint {
  if (size > 6) return (readBigint(bytes, offset, size - 6) << 48n) | readBigint(bytes, offset + size - 6, 6);
  let value = 0;
  for (let index = 0; index < size; index++) value = value * 256 + (bytes[offset + index] ?? 0);
  return BigInt(value);
}

export function writeUnsigned(bytes: Uint8Array, offset: number, size: number, value: number | bigint): void {
  if (size <= 6 && value >= 0 && value <= Number.MAX_SAFE_INTEGER) {
    for (let index = size - 1, rest = Number(value); index >= 0; index--, rest = Math.floor(rest / 256))
      bytes[offset + index] = rest % 256;
    return;
  }
  let rest = BigInt(value);
  for (let index = size - 1; index >= 0; index--, rest >>= 8n) bytes[offset + index] = Number(rest & 0xffn);
}

/** Bytes as they are, or a number with its size in bytes. */
export type Part = Uint8Array | readonly [value: number | bigint, size: number];

export function pack(...parts: readonly Part[]): Uint8Array {
  const sizeOf = (part: Part): number => (part instanceof Uint8Array ? part.length : part[1]);
  const bytes = new Uint8Array(parts.reduce((total, part) => total + sizeOf(part), 0));
  let offset = 0;
  for (const part of parts) {
    if (part instanceof Uint8Array) bytes.set(part, offset);
    else writeUnsigned(bytes, offset, part[1], part[0]);
    offset += sizeOf(part);
  }
  return bytes;
}
