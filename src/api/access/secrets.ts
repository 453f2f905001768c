import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils';

export function randomHex(bytes: number): string {
  return bytesToHex(randomBytes(bytes));
}

/** Quick, so only for text that holds a random secret. */
export function digestOf(text: string): string {
  return bytesToHex(sha256(utf8ToBytes(text)));
}

/** Someone who revokes a token or a wall link may well give its secret in place of its ID. */
export function withoutSecrets(text: string): string {
  return text.replace(/(weft(?:wall)?_)[\da-f]{48}/g, '$1…');
}
