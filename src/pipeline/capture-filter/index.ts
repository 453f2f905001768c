/** Which frames a capture keeps: tcpdump's common words and matches of flows, joined by `and`, `or` and `not`. */
import { didYouMean, fail, type Span, shown, TextError } from '../../openflow/text/error.ts';
import { parseMatch } from '../../openflow/text/index.ts';
import { SHORTHANDS } from '../../openflow/text/protocols.ts';
import { HEADER_FIELDS } from '../headers.ts';
import { Packet } from '../packet.ts';
import { misfitOf } from '../specimen.ts';
import { FLAGS, KINDS, PROTOCOLS, type Qualifiers, type Side, type Test } from './primitives.ts';

const LONGEST_FILTER = 1000;

const TOKEN = /&&|\|\||[()!&|]|[^\s()!&|]+(?:\|\w+)*/g;
const OPERATORS = new Map(Object.entries({ and: 'and', '&&': 'and', or: 'or', '||': 'or', not: 'not', '!': 'not' }));
const WORDS = [...PROTOCOLS.keys(), ...FLAGS.keys(), ...KINDS.keys(), 'src', 'dst'];

const EXAMPLES = 'write words such as host 10.0.0.1 and port 443, or a match such as tcp,tp_dst=443';

const isWord = ({ text }: Span): boolean => text !== '' && !OPERATORS.has(text) && !'()'.includes(text);
const isSide = (text: string): text is Side => text === 'src' || text === 'dst';

class Reader {
  private readonly tokens: Span[];
  /** Of the last primitive: `port 80 or 443` means `port 80 or port 443`. */
  private qualifiers?: Qualifiers;

  constructor(private readonly text: string) {
    this.tokens = Array.from(text.matchAll(TOKEN), ({ 0: token, index }) => ({ text: token, at: index }));
  }

  whole(): Test {
    const test = this.tokens.length > 0 ? this.expression() : () => true;
    return this.next.text ? this.expected('"and" or "or"') : test;
  }

  private get next(): Span {
    return this.tokens[0] ?? { text: '', at: this.text.length };
  }

  private take(): Span {
    return this.tokens.shift() ?? this.next;
  }

  private expected(what: string, word = this.next): never {
    return fail(word, `expected ${what}, but found ${word.text ? shown(word.text) : 'the end'}`);
  }

  /** As in tcpdump, `and` and `or` bind alike, from left to right. */
  private expression(): Test {
    let test = this.operand();
    for (;;) {
      const operator = OPERATORS.get(this.next.text);
      if (operator !== 'and' && operator !== 'or') return test;
      this.take();
      const [left, right] = [test, this.operand()];
      test = operator === 'and' ? (one) => left(one) && right(one) : (one) => left(one) || right(one);
    }
  }

  private operand(): Test {
    if (OPERATORS.get(this.next.text) === 'not') {
      this.take();
      const test = this.operand();
      return (packet) => !test(packet);
    }
    if (this.next.text !== '(') return this.term();
    this.take();
    const test = this.expression();
    if (this.tokens[0]?.text !== ')') this.expected('"and", "or" or ")"');
    this.take();
    return test;
  }

  private term(): Test {
    const end = this.tokens.findIndex((token) => !isWord(token));
    const words = this.tokens.slice(0, end < 0 ? undefined : end);
    const [first = this.expected('a condition')] = words;
    const offset = words.find(({ text }) => /\[.*\]|^[<>]/.test(text));
    if (offset)
      fail(offset, "tcpdump's offsets and comparisons are not taken; write a match, such as tcp,tcp_flags=+syn");
    if (words.some(({ text }) => text.includes('==')))
      fail(first, `Wireshark's display filters are not taken; ${EXAMPLES}`);
    if (words.some(({ text }) => /[=,]/.test(text))) return this.match(first, words);
    if (WORDS.includes(first.text)) return this.primitive();
    if (SHORTHANDS.has(first.text)) return this.match(first, words);
    if (this.qualifiers) return this.valued(this.qualifiers);
    const hint = /^[\da-f]*[\d.:]/.test(first.text)
      ? '; write host or port before it'
      : didYouMean(first.text, WORDS) || `; ${EXAMPLES}`;
    return fail(first, `unknown word ${shown(first.text)}${hint}`);
  }

  private primitive(): Test {
    const protocol = PROTOCOLS.has(this.next.text) ? this.take().text : undefined;
    const { text } = this.next;
    const hasSide = isSide(text);
    const isEither = hasSide && this.tokens[1]?.text === 'or' && isSide(this.tokens[2]?.text ?? '');
    const side = hasSide && !isEither ? text : undefined;
    this.tokens.splice(0, isEither ? 3 : Number(hasSide));
    const named = KINDS.has(this.next.text) || FLAGS.has(this.next.text) ? this.take().text : undefined;
    const kind = named ?? (hasSide ? 'host' : undefined);
    const flag = FLAGS.get(kind === 'multicast' && protocol?.startsWith('ip') ? 'ip multicast' : (kind ?? ''));
    this.qualifiers = undefined;
    if (kind && KINDS.has(kind) && (!flag || isWord(this.next))) return this.valued({ protocol, side, kind });
    const tests = [PROTOCOLS.get(protocol ?? ''), flag];
    return (packet) => tests.every((test) => test?.(packet) ?? true);
  }

  private valued(qualifiers: Qualifiers): Test {
    if (!isWord(this.next)) this.expected(`a value after ${qualifiers.kind}`);
    const tests = [PROTOCOLS.get(qualifiers.protocol ?? ''), KINDS.get(qualifiers.kind)?.(this.take(), qualifiers)];
    this.qualifiers = qualifiers;
    return (packet) => tests.every((test) => test?.(packet) ?? true);
  }

  private match({ at }: Span, words: readonly Span[]): Test {
    this.tokens.splice(0, words.length);
    this.qualifiers = undefined;
    const span = { at, text: this.text.slice(at, this.next.at).trimEnd() };
    try {
      const match = parseMatch(span.text);
      const outside = match.find(({ field }) => !HEADER_FIELDS.includes(field));
      if (outside) fail({ ...span, at: 0 }, `${outside.field.name} is not in a frame, so a capture cannot see it`);
      return (packet) => !misfitOf(packet, match);
    } catch (error) {
      throw error instanceof TextError ? new TextError(error.reason, error.column + at, error.length) : error;
    }
  }
}

/** An empty one keeps every frame. Throws `TextError`. */
export function parseCaptureFilter(text: string): (frame: Uint8Array) => boolean {
  if (text.length > LONGEST_FILTER)
    fail({ text: '', at: LONGEST_FILTER }, `a filter has at most ${LONGEST_FILTER} characters`);
  const test = new Reader(text).whole();
  return (frame) => test(Packet.arriving(frame, 0));
}
