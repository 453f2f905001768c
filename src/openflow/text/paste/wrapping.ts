/** Joins the lines of a rule that was wrapped, by its author or by a terminal. */
import { TextError } from '../error.ts';
import type { StandIns } from '../names.ts';
import { readDumpedFlow } from '../read-flow.ts';
import { LONGEST_RULE, spanOf } from '../tokens.ts';
import { END_MARK, headingOf } from './headings.ts';
import type { Line } from './lines.ts';
import { FROM_DUMP, HAS_ACTIONS, HEAD, OWN_START, startsLikeRule } from './shapes.ts';
import { Traced } from './traced.ts';

/** No rule that fits a message needs more. */
export const MOST_LINES = 2048;

const DIFF_MARK = /^[+-][a-z]/;
const BEFORE_BUCKET_ACTIONS = /(?:bucket=|(?:bucket_id|weight|watch_\w+)[:=][^,]*,?)[a-z_]*$/;
const FLOW_START = /^(?:cookie|table|table_id|duration|priority)=/;
/** A quote that is never closed takes the rest, so that no later one is tried again. */
const QUOTED = /"(?:[^"\\]|\\.)*"?/g;
const QUOTED_OR_HASH = new RegExp(`${QUOTED.source}|#`, 'g');
/** Each try parses the whole rule anew. */
const MOST_PARSED_LINES = 32;
const NARROWEST_TERMINAL = 40;
const ANY_NAME: StandIns = { numberFor: () => 1, reserve: () => undefined, isGuess: () => true };

/** Cuts at a `#` that is not inside quotes. */
export function withoutComment(text: string): string {
  if (!text.includes('#') || text.length > LONGEST_RULE) return text;
  for (const found of text.matchAll(QUOTED_OR_HASH)) if (found[0] === '#') return text.slice(0, found.index).trimEnd();
  return text;
}

function isOpen(text: string): boolean {
  const bare = text.replace(QUOTED, '');
  return bare.split('(').length > bare.split(')').length;
}

function isFlow(text: string): boolean {
  try {
    return Boolean(readDumpedFlow(spanOf(text), { standIns: ANY_NAME }));
  } catch (error) {
    if (error instanceof TextError) return false;
    throw error;
  }
}

/** A terminal cuts every long line at its own width, even in the middle of a word. */
export interface Terminal {
  readonly width: number;
  readonly isRepeated: boolean;
  /** Some line of that width is followed by what can only be its tail. */
  readonly isProven: boolean;
}

export function terminalOf(lines: readonly Line[]): Terminal {
  const width = lines.reduce((widest, line) => Math.max(widest, line.width), NARROWEST_TERMINAL);
  const tails = lines.filter((_, index) => lines[index - 1]?.width === width);
  const isTail = ({ text, prefix }: Line): boolean => !prefix && /^\S*[,=(>]/.test(text) && !startsLikeRule(text);
  return { width, isRepeated: tails.length + Number(lines.at(-1)?.width === width) > 1, isProven: tails.some(isTail) };
}

/** A line with `actions=` is a flow of its own, unless a bucket is waiting for those actions. */
function continuesGroup(rule: string, text: string, cut: boolean): boolean {
  if (/^,?bucket=/.test(text)) return true;
  const [rest = ''] = text.split('bucket=', 1);
  if (HAS_ACTIONS.test(rest) && !BEFORE_BUCKET_ACTIONS.test(rule.slice(-HEAD))) return false;
  return cut || /[,=]$/.test(rule);
}

/** A rule whose lines are being gathered. */
export class WrappedRule {
  readonly traced: Traced;
  lines = 1;
  /** Only the length of a line tells that it goes on. */
  isCut = false;
  private last: Line;

  constructor(
    private readonly first: Line,
    private readonly terminal: Terminal,
  ) {
    this.last = { ...first, text: withoutComment(first.text) };
    this.traced = Traced.of(this.last.text, first.number, first.indent + 1);
  }

  get isEscaped(): boolean {
    return this.last.text.endsWith('\\');
  }

  /** Takes the line, if it goes on with this rule. */
  takes(given: Line): boolean {
    const { traced, last, terminal, isEscaped } = this;
    if (Math.max(traced.text.length, given.text.length) > LONGEST_RULE || this.lines > MOST_LINES) return false;
    const text = withoutComment(given.text);
    const cut = last.width === terminal.width && !given.prefix && (terminal.isRepeated || FROM_DUMP.test(traced.text));
    if (END_MARK.test(text) || !(isEscaped || this.continuesWith(text, given.depth, cut))) return false;
    const isNewWord = !isEscaped && text.startsWith('actions=') && !/[=_]$/.test(traced.text);
    const midWord =
      (isEscaped || cut) && !isNewWord && given.depth === 0 && last.indent + last.text.length === last.width;
    if (!isEscaped && this.endsBefore(text, midWord)) return false;
    traced.text = (isEscaped ? traced.text.slice(0, -1) : traced.text) + (midWord ? '' : ' ');
    traced.add(text, given.number, given.indent + 1);
    this.isCut ||= midWord && !isEscaped;
    this.last = { ...given, text };
    this.lines++;
    return true;
  }

  /**
   * A rule that merely lacks its actions must not swallow the next one, so there has to be a sign of wrapping: a
   * trailing comma, a deeper indent, the full width, or the marks of a dump.
   */
  private continuesWith(text: string, depth: number, cut: boolean): boolean {
    const rule = this.traced.text;
    if (OWN_START.test(text) || (!cut && DIFF_MARK.test(text))) return false;
    if (/^[+-]?(?:group |group_id=|command_bucket_id)/.test(rule)) return continuesGroup(rule, text, cut);
    if (/^[+-]?meter[ =]/.test(rule)) return /^(?:type|bands?|rate|burst_size|prec_level)=/.test(text);
    const complete = HAS_ACTIONS.test(rule);
    if (complete && HAS_ACTIONS.test(text)) return false;

    if (/^(?:-|(?:flow +)?delete)/.test(rule) && !complete && !rule.endsWith(',')) return false;
    const key = FLOW_START.exec(text)?.[0];
    if (key && (complete ? !isOpen(rule) : rule.includes(key) || (key === 'cookie=' && FROM_DUMP.test(rule))))
      return false;
    if (cut || rule.endsWith(',') || text[0] === ',' || depth > this.first.depth + 1) return true;
    return complete ? rule.endsWith('=') || isOpen(rule) : /^actions?=/.test(text) || FROM_DUMP.test(rule);
  }

  /** Whether the rule is whole, and the line a heading or a sentence that only happens to follow a long line. */
  private endsBefore(text: string, midWord: boolean): boolean {
    const rule = this.traced.text;
    if (this.lines > MOST_PARSED_LINES) return false;
    const heading = headingOf(text);
    const isSentence = /^[^=()]*[a-z,] [a-z]+ [a-z]+/i.test(text.slice(0, HEAD));
    if (!(heading || isSentence) || /[,=:>]$/.test(rule) || isOpen(rule)) return false;
    // A port's name may go on with any word, so `output:vm1` and `s2` would read well together.
    const mayBeTail = heading?.isBare && !heading.isSwitch && (this.terminal.isProven || /^[\da-f]+$/.test(text));
    if (/^[+-]?(?:group|command_bucket_id)/.test(rule))
      return !(mayBeTail || (heading?.isBare && /^[A-Z_]+$/.test(text)));
    if (!isFlow(rule)) return false;
    if (!isFlow(rule + (midWord ? '' : ' ') + text)) return true;
    return midWord && !mayBeTail;
  }
}
