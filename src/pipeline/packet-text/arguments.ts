/** The arguments of `ovs-appctl ofproto/trace`, as ovs-vswitchd(8) lists them. */
import { didYouMean, fail, type Span, shown } from '../../openflow/text/error.ts';
import { parseBytes, parseDecimal } from '../../openflow/text/numbers.ts';
import { SHORTHANDS } from '../../openflow/text/protocols.ts';
import { slice } from '../../openflow/text/tokens.ts';
import { type CtState, parseCtState } from '../ct-state.ts';
import { type Excerpt, piecesOf, readExcerpt, spaced, textOf } from './excerpt.ts';

export interface Arguments {
  /** The flow, and the frame if there is one. */
  readonly fields: Excerpt;
  readonly bridge?: string;
  readonly states: readonly CtState[];
  /** How many bytes follow the headers of a frame that is generated. */
  readonly payload?: number;
}

const OPTIONS = ['-generate', '--generate', '--names', '--no-names', '--ct-next', '--l7', '--l7-len'];
const GENERATED_PAYLOAD = 64;
const LONGEST_PAYLOAD = 64_000;

/** A backslash before a space has lost its line break to a box of one line. */
const SHELL_WORD = /\\\s+|\d?>|[\n|;&]|(?:'[^']*'|"[^"]*"|\\\r?\n(?=\S)|\\\S|[^\s\\|;&>])+/g;
const UNQUOTED = /'([^']*)'|"([^"]*)"|\\\r?\n()|\\(\S)|([^\\'"]+|.)/g;
const ENDS_COMMAND = /^(?:[\n|;&]|\d?>|#.*|Flow:|Final|Megaflow:|Datapath)$/;
const PLAIN_WORD = /(?:'[^']*'|"[^"]*"|\S)+/g;
const QUOTED = /^(['"]).*\1$/s;
const NAME = /^[a-z][\w.@-]*$/i;
/** Without the command before it, any other word is more likely a mistyped field. */
const USUAL_BRIDGE = /^(?:br|ovs|s\d+$)/;

/** What follows `ofproto/trace` in a shell. */
export function commandArguments(span: Span): Arguments {
  const all = piecesOf(span, SHELL_WORD).filter(({ text }) => !/^\\\s+$/.test(text));
  const end = all.findIndex(({ text }) => ENDS_COMMAND.test(text));
  const words = all.slice(0, end < 0 ? undefined : end).map((word) => piecesOf(word, UNQUOTED));
  const read = argumentsOf(words, NAME);
  const [variable] = read.fields.flatMap((piece) => piecesOf(piece, /\$[\w{(][^\s,]*|`[^`]*`?/g));
  if (variable) fail(variable, `only your shell knows the value of ${shown(variable.text)}; write it out`);
  if (read.fields.length === 0) fail(slice(span, 0, 0), 'the command has no packet');
  return read;
}

/** The same without the command. No shell has seen it, so quotes within a word belong to a port's name. */
export function plainArguments(span: Span): Arguments {
  const words = piecesOf(span, PLAIN_WORD).map((word) => [QUOTED.test(word.text) ? slice(word, 1, -1) : word]);
  return argumentsOf(words, USUAL_BRIDGE);
}

function argumentsOf(words: readonly Excerpt[], bridges: RegExp): Arguments {
  const rest: Excerpt[] = [];
  const states: CtState[] = [];
  let payload: number | undefined;
  const queue = words.values();
  for (const word of queue) {
    const option = { text: textOf(word), at: word[0]?.at ?? 0 };
    const value = <Value>(read: (text: string) => Value): Value =>
      readExcerpt(queue.next().value ?? fail(option, `${option.text} needs a value`), read);
    if (!option.text.startsWith('-')) rest.push(word);
    else if (!OPTIONS.includes(option.text))
      fail(option, `ofproto/trace has no option ${shown(option.text)}${didYouMean(option.text, OPTIONS)}`);
    else if (option.text === '--ct-next') states.push(value(parseCtState));
    else if (option.text === '--l7') payload = value((text) => parseBytes({ text, at: 0 }).length);
    else if (option.text === '--l7-len') payload = value((text) => parseDecimal({ text, at: 0 }, 16, 'a length'));
    else if (option.text.endsWith('generate')) payload ??= GENERATED_PAYLOAD;
    if (payload && payload > LONGEST_PAYLOAD) fail(option, `a payload has at most ${LONGEST_PAYLOAD} bytes`);
  }
  const first = textOf(rest[0] ?? []);
  const bridge =
    rest.length > 1 && NAME.test(first) && bridges.test(first) && !SHORTHANDS.has(first) ? first : undefined;
  return { fields: spaced(rest.slice(bridge ? 1 : 0)), bridge, states, payload };
}
