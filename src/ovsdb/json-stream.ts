/** JSON texts that follow one another on a byte stream, with 64-bit integers kept whole. */

const [QUOTE, BACKSLASH, OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [0x22, 0x5c, 0x7b, 0x7d, 0x5b, 0x5d];
const SPACE = 0x20;
const MAX_BYTES = 128 * 2 ** 20;
const MAX_DEPTH = 64;

/** An integer that a JavaScript number would round. */
export class BigInteger {
  constructor(readonly digits: string) {}
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Integers beyond 2^53 come as strings of their digits. */
export function parseExactly(text: string): unknown {
  if (!/[[,:\s]-?\d{16}/.test(text)) return JSON.parse(text);
  const isRounded = (token: string): boolean => /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isRounded(token) ? `"${token}"` : token)));
}

export function formatExactly(value: unknown): string {
  if (value instanceof BigInteger) return value.digits;
  if (Array.isArray(value)) return `[${value.map(formatExactly).join()}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${formatExactly(member)}`).join()}}`;
}

/** Finds where each object ends. It throws on what cannot be one, and holds at most `maxBytes`. */
export class JsonFramer {
  private readonly decoder = new TextDecoder();
  private text = '';
  private size = 0;
  private depth = 0;
  private inString = false;
  private escaped = false;

  constructor(private readonly maxBytes = MAX_BYTES) {}

  *push(bytes: Uint8Array): Iterable<unknown> {
    for (let start = 0; start < bytes.length; ) {
      const end = this.scan(bytes, start);
      const part = bytes.subarray(start, end);
      this.size += part.length;
      if (this.size > this.maxBytes) throw new Error(`a message is larger than ${this.maxBytes} bytes`);
      this.text += this.decoder.decode(part, { stream: true });
      if (end === undefined) return;
      const { text } = this;
      [this.text, this.size, start] = ['', 0, end];
      yield parseExactly(text);
    }
  }

  /** The index after the object's last byte, if that is among these. */
  private scan(bytes: Uint8Array, start: number): number | undefined {
    for (let index = start; index < bytes.length; index++) {
      const byte = bytes[index] ?? 0;
      if (this.escaped) this.escaped = false;
      else if (this.inString) {
        this.escaped = byte === BACKSLASH;
        this.inString = byte !== QUOTE;
      } else if (this.depth === 0 && byte > SPACE && byte !== OPEN_BRACE) throw new Error('it does not speak JSON-RPC');
      else if (byte === QUOTE) this.inString = true;
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
        if (++this.depth > MAX_DEPTH) throw new Error('a message is nested too deeply');
      } else if ((byte === CLOSE_BRACE || byte === CLOSE_BRACKET) && --this.depth === 0) return index + 1;
    }
    return undefined;
  }
}
