import { TextError } from './error.ts';

const SAMPLE_BYTES = 4096;
// biome-ignore lint/suspicious/noControlCharactersInRegex: all but white space and what terminals leave in a paste
const FORBIDDEN_CONTROL = /[\x00-\x06\x0e-\x19\x1c-\x1f]/;

/** Rules are nearly all ASCII, so in UTF-16 every other byte is zero. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zerosAt = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > sample.length / 4) return 'utf-16le';
  return zerosAt(0) > sample.length / 4 ? 'utf-16be' : 'utf-8';
}

function refuse(text: string, index: number, reason: string): never {
  const lines = text.slice(0, index).split('\n');
  throw new TextError(reason, (lines.at(-1)?.length ?? 0) + 1, 1, lines.length);
}

/**
 * A file's text, from UTF-8 or UTF-16, with or without a byte-order mark. Throws `TextError` for anything else; only a
 * comment may be in some other code page, since no rule depends on what it says.
 */
export function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const control = text.search(FORBIDDEN_CONTROL);
  if (control >= 0) refuse(text, control, 'this is not a text file in UTF-8 or UTF-16');
  if (!text.includes('\ufffd')) return text;
  const broken = /^[^#\n\ufffd]*\ufffd/m.exec(text);
  if (broken) refuse(text, broken.index + broken[0].length - 1, 'these bytes are not UTF-8; save the file as UTF-8');
  return text;
}
