/** Cuts a filter expression into terms: `key=value`, `key>number`, `key~text`, a word, or `"some text"`. */
import { fail, type Span } from '../text/error.ts';

export type Operator = '=' | '<' | '<=' | '>' | '>=' | '~';

export interface FilterTerm {
  readonly negated: boolean;
  readonly key: Span;
  /** None for a bare word. */
  readonly test?: { readonly operator: Operator; readonly value: Span };
}

/** Each may have to print every flow. */
const MOST_WORDS = 500;
const NEGATION = /^(?:!(?![=~])|-(?=[a-z"]))/i;
const COMPARISON = /^([\w.[\]]+)(!?)(==|=|<=|>=|<|>|~)/;

/** Spaces and commas separate, except inside quotes and parentheses. */
function wordsOf(text: string): Span[] {
  const words: Span[] = [];
  const open: number[] = [];
  let start = 0;
  for (let at = 0; at <= text.length; at++) {
    const character = text.charAt(at);
    if (character === '"') {
      const quoted = /^"(?:[^"\\]|\\.)*"/.exec(text.slice(at));
      at += (quoted ?? fail({ text: text.slice(at), at }, 'this quote is never closed'))[0].length - 1;
    } else if (character === '(') open.push(at);
    else if (character === ')') open.pop();
    else if (at === text.length || /\s/.test(character) || (character === ',' && open.length === 0)) {
      if (at > start) words.push({ text: text.slice(start, at), at: start });
      start = at + 1;
      open.length = 0;
    }
  }
  return words;
}

function termOf(word: Span, afterNot: boolean): FilterTerm {
  const marked = NEGATION.test(word.text);
  const { text, at } = marked ? { text: word.text.slice(1), at: word.at + 1 } : word;
  const negated = marked !== afterNot;
  const [start, key = '', bang, sign] = COMPARISON.exec(text) ?? [];
  if (!start) {
    if (text === '') fail(word, 'a term is missing after !');
    if (/^!?[=<>~]/.test(text)) fail({ text, at }, 'write a comparison without spaces, as in packets>0');
    return { negated, key: { text, at } };
  }
  const value = { text: text.slice(start.length), at: at + start.length };
  if (value.text === '') fail({ text: start, at }, `${key} needs a value`);
  const operator = sign === '==' ? '=' : (sign as Operator);
  return { negated: negated !== (bang === '!'), key: { text: key, at }, test: { operator, value } };
}

/** The alternatives between `or`, each with the terms that must all hold. */
export function readTerms(expression: string): FilterTerm[][] {
  let terms: FilterTerm[] = [];
  const alternatives = [terms];
  let joiner: Span | undefined;
  const words = wordsOf(expression);
  const excess = words[MOST_WORDS];
  if (excess) fail(excess, `a filter has at most ${MOST_WORDS} words`);
  for (const word of words) {
    const joins = word.text === 'or' || word.text === 'and';
    if (joins && (terms.length === 0 || joiner)) fail(word, `a term is missing before ${word.text}`);
    if (word.text === 'not' && joiner?.text === 'not') fail(word, 'not is given twice');
    if (word.text === 'or') {
      terms = [];
      alternatives.push(terms);
    } else if (!joins && word.text !== 'not') terms.push(termOf(word, joiner?.text === 'not'));
    joiner = joins || word.text === 'not' ? word : undefined;
  }
  return joiner ? fail(joiner, `a term is missing after ${joiner.text}`) : alternatives;
}
