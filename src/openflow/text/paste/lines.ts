/** The first stage: takes off what terminals, logs and `grep` put before each line. */
import { LONGEST_RULE } from '../tokens.ts';
import { HEAD, isRuleWord, PLAIN_START, REPLY_HEADER, startsLikeRule } from './shapes.ts';

export interface Line {
  readonly number: number;
  /** Without its prefixes, and trimmed. */
  readonly text: string;
  /** How many characters stand before `text`. */
  readonly indent: number;
  /** Those of them that are not prefixes, whose length differs from line to line. */
  readonly depth: number;
  readonly width: number;
  /** In words, what was taken off first. */
  readonly prefix?: string;
  /** It is from a log, which has much besides rules. */
  readonly isLogged?: boolean;
  /** The file or machine that a prefix names. */
  readonly source?: string;
}

interface Prefix {
  readonly name: string;
  readonly pattern: RegExp;
  readonly isLog?: boolean;
  /** The tail of a wrapped rule can look the same, so it counts only before the start of something. */
  readonly isWeak?: boolean;
}

const TIME = String.raw`\d\d?:\d\d:\d\d(?:[.,]\d+)?(?: ?[AP]M)?(?:Z| ?[+-]\d\d:?\d\d| [A-Z]{2,3}T\b| UTC)?`;
const DATE = String.raw`(?:[A-Z][a-z]{2},? )?(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?/\d\d?/\d{4}|[A-Z][a-z]{2} [ \d]?\d|\d\d? [A-Z][a-z]{2} \d{4})`;
const STAMP = String.raw`(?:${DATE}[T ]${TIME}(?: \d{4}\b)?|\[ *\d+\.\d+\]|\d{10}\.\d+)`;
const LEVEL = '(?:TRACE|DEBUG|DBG|INFO|NOTICE|WARN|WARNING|ERROR|ERR|EMER|CRITICAL)';
const log = (name: string, source: string): Prefix => ({ name, pattern: new RegExp(`^${source}`), isLog: true });

/** In the order in which they are tried. A group named `source` tells whose line it is. */
const PREFIXES: readonly Prefix[] = [
  log('a log prefix', String.raw`(?:${STAMP}|ovs)\|\d+\|[\w()-]+\|[A-Z]+\|`),
  log('a journal prefix', String.raw`${STAMP} (?<source>[\w.-]+) [\w./@()-]+(?:\[\d+\]|(?<!_DEBUG)(?=: )):(?: |$)`),
  log(
    'a log prefix',
    String.raw`\[?${STAMP}\]?:? (?:- )?(?:\d+ )?\[?${LEVEL}\]?:?(?: +[\w-]+\.[\w.]+:?)?(?: \[[^\]]*\])?(?: -)? `,
  ),
  log('a log prefix', String.raw`[IWEF]\d{4} ${TIME} +\d+ \S+:\d+\] `),
  log('a timestamp', String.raw`\[?${STAMP}\]?(?: std(?:out|err) [FP]| [|-]|:)?(?:\s|$)`),
  log('a timestamp', String.raw`\[${TIME}\] ?`),
  log('a log prefix', String.raw`\[?${LEVEL}\]?(?::[\w.]+:|:? )`),
  log("a container's name", String.raw`\[(?<source>pod/[^\]\s]+)\] `),
  { name: "a container's name", pattern: /^(?<source>[\w.-]+) +\| /, isWeak: true },
  { name: 'a timestamp', pattern: new RegExp(String.raw`^${TIME}:?\s`), isWeak: true },
  { name: 'a line number', pattern: /^(?:\d+[:-]| *\d+(?:\t| {2,}))/, isWeak: true },
  {
    name: "a file's or host's name",
    pattern: /^(?<source>[\w./~@+-]*[a-z][\w./~@+-]*?)(?::\d+:|-\d+-|:)/i,
    isWeak: true,
  },
  { name: "a file's or host's name", pattern: /^(?<source>[\w./~-]+\.[a-z]+|\d+(?:\.\d+){3})[:-](?= )/, isWeak: true },
  { name: 'a quotation mark', pattern: /^>+(?: |$)/ },
];
const MOST_PREFIXES = 5;
/** Open vSwitch prints these before packets and matches. */
const LABEL = /^(?:Flow|Megaflow|Rule|pre|post)$/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: terminals are steered with the escape character
const ESCAPES = /\x1b(?:\[[\d;?]*[a-zA-Z]|\][^\x07\x1b]{0,200}\x07|\(B)/g;
const LIST_MARK = /^(?:\d+[.)]|[*•]) +(?=[a-z`])/;
const IN_BACKTICKS = /^`[^`]+`$/;
const OTHER_START = /^(?:(?:sudo )?ovs-ofctl:? |OFPT_|NXT_|type=\w+ rate=|\d{4}-\d\d-\d\d[T ]|[A-Z][a-z]{2} [ \d]\d )/;

function startsSomething(text: string, source = ''): boolean {
  // The tail of an address may be followed by the same.
  if (text.startsWith('action') || text[0] === '#') return /[g-z.]/i.test(source);
  return startsLikeRule(text) || REPLY_HEADER.test(text) || OTHER_START.test(text);
}

function prefixOf(text: string): (Prefix & { length: number; source: string | undefined }) | undefined {
  const head = text.slice(0, HEAD);
  for (const prefix of PREFIXES) {
    const found = prefix.pattern.exec(head);
    if (!found) continue;
    const [{ length }, source] = [found[0], found.groups?.source];
    if (
      prefix.isWeak &&
      (isRuleWord(source ?? '') || LABEL.test(source ?? '') || !startsSomething(text.slice(length).trimStart(), source))
    )
      continue;
    return { ...prefix, length, source };
  }
  return undefined;
}

export function lineOf(raw: string, number: number): Line {
  const plain = raw.includes('\x1b') ? raw.replace(ESCAPES, '') : raw;
  const width = plain.length;
  let text = plain.trimStart();
  if (PLAIN_START.test(text) || text === '' || width > LONGEST_RULE) {
    const indent = width - text.length;
    return { number, text: text.trimEnd(), indent, depth: indent, width };
  }
  let [rest, isLogged] = [plain, false];
  let [prefix, source]: (string | undefined)[] = [];
  for (let count = 0; count < MOST_PREFIXES; count++) {
    // An indented `>` is a redirection on a continued line.
    const found = prefixOf(text[0] === '>' ? rest : text);
    if (!found) break;
    rest = text.slice(found.length);
    text = rest.trimStart();
    prefix ??= found.name;
    source = found.source ?? source;
    isLogged ||= found.isLog === true;
  }
  text = text.replace(LIST_MARK, '');
  const isTicked = IN_BACKTICKS.test(text.trimEnd()) && (text.startsWith('`ovs-') || startsLikeRule(text.slice(1)));
  if (isTicked) text = text.slice(1);
  const [indent, depth] = [width - text.length, rest.length - text.length];
  return {
    number,
    text: text.trimEnd().slice(0, isTicked ? -1 : undefined),
    indent,
    depth,
    width,
    prefix,
    isLogged,
    source,
  };
}

export function rawLinesOf(text: string): string[] {
  return text
    .replaceAll('\ufeff', '')
    .replaceAll('\x1a', '')
    .split(/\r\n|\n|\r/);
}

/** The rest of a line, after so many characters. */
export function after(line: Line, length: number): Line {
  const text = line.text.slice(length).trimStart();
  const taken = line.text.length - text.length;
  return { ...line, text, indent: line.indent + taken, depth: line.depth + taken };
}
