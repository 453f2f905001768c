import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { messageOf } from '../runtime/log.ts';
import { parseTopology, type TopologyFile } from '../simulator/networks/formats.ts';
import { isGml } from '../simulator/networks/gml.ts';
import { Notes } from '../simulator/networks/notes.ts';
import { readText } from './commands/rule-files.ts';

const DECLARED_ENCODING = /^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)([\w.-]+)["']/i;

/** The one that an XML declaration names, or that GML's specification does. */
function encodingOf(bytes: Buffer): string | undefined {
  const text = bytes.toString('latin1');
  return DECLARED_ENCODING.exec(text.slice(0, 200))?.[1] ?? (isGml(text) ? 'ISO-8859-1' : undefined);
}

/** UTF-8 or UTF-16; or, where the bytes are neither, the format's own encoding. */
async function readNetworkFile(file: string): Promise<string> {
  // A pipe can be read only once.
  const regular = (await stat(file).catch(() => undefined))?.isFile();
  const bytes = regular ? await readFile(file).catch(() => undefined) : undefined;
  const encoding = bytes && !isUtf8(bytes) && encodingOf(bytes);
  if (!encoding) return readText(file);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${file}: it cannot be read as ${encoding}; save it as UTF-8`);
  }
}

/** Whatever the work throws names the topology. */
export function naming<T>(topology: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new Error(`${topology}: ${messageOf(error)}`);
  }
}

/** Reads a topology file, and makes something of it. Errors name the file. */
export async function withNetworkFile<T>(file: string, make: (read: TopologyFile, notes: string[]) => T): Promise<T> {
  const [text, notes] = [await readNetworkFile(file), new Notes()];
  return naming(file, () => make(parseTopology(text, notes), notes.list()));
}
