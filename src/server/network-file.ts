import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { readText } from './commands/rule-files.ts';

const DECLARED_ENCODING = /^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)([\w.-]+)["']/i;

/** UTF-8 or UTF-16; or, where the bytes are neither, the encoding that an XML declaration names. */
export async function readNetworkFile(file: string): Promise<string> {
  // A pipe can be read only once.
  const regular = (await stat(file).catch(() => undefined))?.isFile();
  const bytes = regular ? await readFile(file).catch(() => undefined) : undefined;
  const encoding = bytes && !isUtf8(bytes) && DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (!encoding) return readText(file);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${file}: it cannot be read as ${encoding}; save it as UTF-8`);
  }
}
