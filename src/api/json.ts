/** Reads a request's JSON. A parsed value can take twenty times the room of its text, so its shape is checked first. */
import { HTTPException } from 'hono/http-exception';
import { messageOf } from '../runtime/log.ts';

/** The parser takes any depth, but a request must also be turned back into JSON to be stored. */
const MAX_DEPTH = 500;
/** A job of 100,000 separate edits has 600,000. */
const MAX_VALUES = 4_000_000;
/** Every pass over a very wide object takes seconds. Only objects of config, named as in `vtn:red`, come in such numbers. */
const MAX_KEYS = { attributes: 10_000, objects: 500_000 } as const;

/** A refusal's message starts with `lead`. */
export function parseJson(text: string, lead: string): unknown {
  checkShape(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the text around the fault, and that may be a password.
    throw new HTTPException(400, { message: `${lead}: ${messageOf(error).replace(/, (\.\.\.)?".*$/s, '')}` });
  }
}

function checkShape(text: string): void {
  /** The keys so far of each object or list that is open. */
  const open: Record<keyof typeof MAX_KEYS, number>[] = [];
  let [values, lastString] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') [lastString, at] = [at, endOfString(text, at)];
    else if (character === ']' || character === '}') open.pop();
    else if (character === ',') values++;
    else if (character === ':') {
      const [keys, kind] = [open.at(-1), text.indexOf(':', lastString) < at ? 'objects' : 'attributes'] as const;
      if (keys && ++keys[kind] > MAX_KEYS[kind]) refuse('An object has', MAX_KEYS[kind], kind);
      lastString = at;
    } else if (character === '[' || character === '{') {
      values++;
      if (open.push({ attributes: 0, objects: 0 }) > MAX_DEPTH)
        throw new HTTPException(400, { message: `Invalid JSON: nested more than ${MAX_DEPTH} levels deep` });
    }
    if (values > MAX_VALUES) refuse('The body has', MAX_VALUES, 'values');
  }
}

function refuse(lead: string, most: number, things: string): never {
  throw new HTTPException(413, { message: `${lead} more than ${most.toLocaleString('en')} ${things}` });
}

/** The place of the closing quote, or the text's end. */
function endOfString(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
