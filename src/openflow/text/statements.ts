/** Finds the rules in a paste: passes over what a terminal puts around them, and joins lines that were wrapped. */
import { LONGEST_RULE } from './tokens.ts';

/** Joining stops beyond this many lines, which no rule that fits a message needs. */
export const MOST_LINES = 2048;

/** A rule on one line, and where each piece of it came from. */
export interface Statement {
  text: string;
  readonly pieces: { readonly offset: number; readonly line: number; readonly column: number }[];
}

interface Line {
  readonly text: string;
  readonly number: number;
  /** How many characters before `text` were passed over. */
  readonly indent: number;
  readonly width: number;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: terminals mark colour with the escape character
const COLOUR = /\x1b\[[\d;]*[mK]/g;
const PROMPT =
  /^(?:\([\w.-]+\) *)?(?:\[[^\]]*@[^\]]*\] ?[$#%]|[\w.-]+@[\w.-]+(?:[: ][^$#%=]{0,200})?[$#%>]|PS [^>]*>|[A-Z]:\\[^>]*>|[\w./~:-]{1,80} ?(?:\$|(?<!-)>)|(?:ba)?sh-[\d.]+#|[/~][\w./-]* ?#|[$%>❯➜])(?: +|$)/;
const COMMAND = /^(?:sudo |sh |ovs-\w+ |dpctl |(?:dump|diff)-\w+ )/;
const ADDING_COMMAND =
  /^.*?\bovs-ofctl .*?\badd-(?:flow|group|meter) +(?:-O +[^\s-]\S* +|-\S+ +)*[^\s-]\S* +(?:-O *\S+ +)?/;
const ARGUMENT = /^(["']?)(.*?)\1;?$/;
/** Prompts and commands are looked for only this far into a line, as their patterns take more than linear time. */
const HEAD = 400;
const CHANGING_COMMAND = /\bactions?=|\bdel-(?:flow|group|meter)s?\b/;
const COMMAND_ON_RULES = /\b(?:add|mod|del|replace|insert|remove)-(?:flow|group|meter|bucket)s? /;
const LIKE_A_RULE = /^[a-z_\d]+[=,]/;
const REPLY_HEADER = /^(?:OFPST|NXST)_\w+ reply(?: \([^)]*\))*:?(?: *flags=\S+)?/;
const LIST_MARK = /^(?:\d+[.)]|\*) +(?=[a-z])/;

/** Lines that tools print between rules. None of them describes a rule. */
const NOISE = new RegExp(
  [
    /[.…=*_~ -]+$/,
    /```\w*$/,
    /\*\*\* \S+ -+$/,
    /\d{4}-\d\d-\d\dT[\d:.]+Z\|/,
    /meter:\w+ flow_count:/,
    /\d+: packet_count:/,
    /(?:max_meter|band_types|capabilities):/,
    /group_id=\d+,(?:duration|ref_count)=/,
  ]
    .map((pattern) => `^${pattern.source}`)
    .join('|'),
  'u',
);

/** The start of most rules, which spares them the tests for everything else. */
const PLAIN_START = /^(?:cookie|table|priority|in_port)=/;
const OWN_START = /^(?:(?:flow|group|meter|packet-out|add|modify|delete)(?:_strict)?(?: |$)|group_id=|meter=)/;
const DIFF_MARK = /^[+-][a-z]/;
const BEFORE_BUCKET_ACTIONS = /(?:bucket=|(?:bucket_id|weight|watch_\w+)[:=][^,]*,?)[a-z_]*$/;
const FLOW_START = /^(?:cookie|table|table_id|duration|priority)=/;
const HAS_ACTIONS = /(?:^|[\s,])actions?\s*=/;
const FROM_DUMP = /\b(?:duration|n_packets)=/;
/** A quote that is never closed takes the rest, so that no later one is tried again. */
const QUOTED = /"(?:[^"\\]|\\.)*"?/g;
const QUOTED_OR_HASH = new RegExp(`${QUOTED.source}|#`, 'g');
const NARROWEST_TERMINAL = 40;

/** Cuts at a `#` that is not inside quotes. */
function withoutComment(text: string): string {
  if (!text.includes('#')) return text;
  for (const found of text.matchAll(QUOTED_OR_HASH)) if (found[0] === '#') return text.slice(0, found.index);
  return text;
}

/** The part of a line that may be a rule, and its offset. A command that changes rules stays, to be read or refused. */
function ruleIn(text: string): [offset: number, rule: string] {
  if (PLAIN_START.test(text)) return [0, text];
  if (text[0] === '#' || NOISE.test(text)) return [0, ''];
  const prompt = PROMPT.exec(text.slice(0, HEAD))?.[0].length ?? 0;
  const typed = text.slice(prompt);
  if (prompt > 0 && LIKE_A_RULE.test(typed)) return [prompt, typed];
  if (prompt > 0 || COMMAND.test(typed)) {
    const [command] = (typed.includes(' add-') && ADDING_COMMAND.exec(typed.slice(0, HEAD))) || [];
    const [, quote = '', rule = ''] = (command && ARGUMENT.exec(typed.slice(command.length))) || [];
    if (command && !rule.includes('\\"')) return [prompt + command.length + quote.length, rule];
    const hasRule = typed.includes('=', COMMAND_ON_RULES.exec(typed)?.index ?? typed.length);
    const changes = hasRule || CHANGING_COMMAND.test(typed) || FROM_DUMP.test(typed) || OWN_START.test(typed);
    return [prompt, changes ? typed : ''];
  }
  const mark = (REPLY_HEADER.exec(text) ?? LIST_MARK.exec(text))?.[0].length ?? 0;
  const rule = text.slice(mark).trimStart();
  return [text.length - rule.length, rule];
}

function lineOf(raw: string, number: number): Line {
  if (raw.length > LONGEST_RULE) return { text: raw[0] === '#' ? '' : raw, number, indent: 0, width: raw.length };
  const plain = raw.includes('\x1b') ? raw.replace(COLOUR, '') : raw;
  const start = plain.trimStart();
  const [offset, rule] = start === '' ? [0, ''] : ruleIn(start.trimEnd());
  const indent = plain.length - start.length + offset;
  return { text: withoutComment(rule).trimEnd(), number, indent, width: plain.length };
}

function isOpen(text: string): boolean {
  const bare = text.replace(QUOTED, '');
  return bare.split('(').length > bare.split(')').length;
}

/** A terminal cuts every long line at its own width, even in the middle of a word. */
function terminalWidth(lines: readonly string[]): { width: number; repeated: boolean } {
  let width = NARROWEST_TERMINAL;
  let count = 0;
  for (const { length } of lines) {
    if (length > width) [width, count] = [length, 0];
    if (length === width) count++;
  }
  return { width, repeated: count > 1 };
}

/** A line with `actions=` is a flow of its own, unless a bucket is waiting for those actions. */
function continuesGroup(rule: string, text: string, cut: boolean): boolean {
  if (/^,?bucket=/.test(text)) return true;
  const [rest = ''] = text.split('bucket=', 1);
  if (HAS_ACTIONS.test(rest) && !BEFORE_BUCKET_ACTIONS.test(rule.slice(-HEAD))) return false;
  return cut || /[,=]$/.test(rule);
}

/**
 * Whether a line goes on with the rule before it. A rule that merely lacks its actions must not swallow the next one,
 * so there has to be a sign of wrapping: a trailing comma, a deeper indent, the full width, or the marks of a dump.
 */
function continues(rule: string, first: Line, line: Line, cut: boolean): boolean {
  const { text } = line;
  if (OWN_START.test(text) || (!cut && DIFF_MARK.test(text))) return false;
  if (/^[+-]?(?:group |group_id=)/.test(rule)) return continuesGroup(rule, text, cut);
  if (/^[+-]?meter[ =]/.test(rule)) return /^(?:type|bands?|rate|burst_size|prec_level)=/.test(text);
  const complete = HAS_ACTIONS.test(rule);
  if (complete && HAS_ACTIONS.test(text)) return false;

  if (/^(?:-|(?:flow +)?delete)/.test(rule) && !complete && !rule.endsWith(',')) return false;
  const key = FLOW_START.exec(text)?.[0];
  if (key && (complete ? !isOpen(rule) : rule.includes(key) || (key === 'cookie=' && FROM_DUMP.test(rule))))
    return false;
  if (cut || rule.endsWith(',') || text[0] === ',' || line.indent > first.indent + 1) return true;
  return complete ? rule.endsWith('=') || isOpen(rule) : /^actions?=/.test(text) || FROM_DUMP.test(rule);
}

export function* statementsOf(source: string): Generator<Statement> {
  const raws = source
    .replaceAll('\ufeff', '')
    .replaceAll('\x1a', '')
    .split(/\r\n|\n|\r/);
  const terminal = terminalWidth(raws);
  let open: { statement: Statement; first: Line; last: Line } | undefined;
  for (const [index, raw] of raws.entries()) {
    const line = lineOf(raw, index + 1);
    if (open && line.text !== '') {
      const { statement, first, last } = open;
      const escaped = statement.text.endsWith('\\');
      const cut = last.width === terminal.width && (terminal.repeated || FROM_DUMP.test(statement.text));
      const isShort = Math.max(statement.text.length, line.text.length) <= LONGEST_RULE;
      if (
        isShort &&
        statement.pieces.length <= MOST_LINES &&
        (escaped || continues(statement.text, first, line, cut))
      ) {
        const midWord = (escaped || cut) && line.indent === 0 && last.indent + last.text.length === last.width;
        statement.text = (escaped ? statement.text.slice(0, -1) : statement.text) + (midWord ? '' : ' ');
        statement.pieces.push({ offset: statement.text.length, line: line.number, column: line.indent + 1 });
        statement.text += line.text;
        open.last = line;
        continue;
      }
    }
    if (open) yield open.statement;
    const statement = { text: line.text, pieces: [{ offset: 0, line: line.number, column: line.indent + 1 }] };
    open = line.text === '' ? undefined : { statement, first: line, last: line };
  }
  if (open) yield open.statement;
}
