import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils';

export function randomHex(bytes: number): string {
  return bytesToHex(randomBytes(bytes));
}

/** Quick, so only for text that holds a random secret. */
export function digestOf(text: string): string {
  return bytesToHex(sha256(utf8ToBytes(text)));
}
