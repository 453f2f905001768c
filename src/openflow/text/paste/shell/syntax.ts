/** Cuts shell text into commands and words. Nothing is expanded here, and nothing is ever run. */

/** Places are offsets in the text. */
export type Segment = { readonly start: number; readonly end: number; readonly isQuoted: boolean } & (
  | { readonly type: 'text' }
  | { readonly type: 'variable'; readonly name: string; readonly fallback?: string | undefined }
  /** Only running the script would tell its value. */
  | { readonly type: 'unknown'; readonly what: string }
);

export type Word = readonly Segment[];

export interface Command {
  readonly start: number;
  readonly words: Word[];
  /** What joins it to the command before: `|`, `&&` or `||`. */
  readonly joint: string | undefined;
  /** It is the head of a function of this name. */
  defines?: string | undefined;
  /** It is only the start or end of a subshell, or the end of a pattern of `case`. */
  readonly bracket?: string;
  /** A here-document or a here-string. */
  input?: Word;
  inputFile?: Word;
  output?: { readonly file: Word; readonly appends: boolean };
  /** It has what people write in a rule, and a shell would not take without quotes. */
  isLoose?: boolean;
}

/** The text of a word that has no quotes and nothing to expand, and so may be a keyword. */
export function plainText([first, second]: Word, text: string): string {
  return first?.type === 'text' && !second && !first.isQuoted ? text.slice(first.start, first.end) : '';
}

export class ShellSyntaxError extends Error {
  constructor(
    reason: string,
    readonly offset: number,
  ) {
    super(reason);
  }
}

const BLANKS = /(?:[ \t\u00a0]|\\\n)*(?:#[^\n]*)?/y;
const OPERATOR = /&&|\|\||;;|\|&?|;|&(?!>)|\((?!\()|\)/y;
const REDIRECTION = /(\d|&)?(<<<|<<-?|>>|>&|<&|>\|?(?!\()|<(?!\())/y;
const FUNCTION = /(?:function +([\w:.-]+)(?: *\( *\))?|([\w:.-]+) *\( *\))(?=[\s{(])/y;
const PLAIN = /[^\s"'\\$`;&|<>()“‘]+/y;
const PLAIN_IN_QUOTES = /[^"\\$`”]+/y;
const VARIABLE = /\$(?:([A-Za-z_]\w*|[\d@*#?!$])|\{([A-Za-z_]\w*|\d+)(?::?[-=]([^{}$`"'\\\n]*))?\})/y;
const FLAGS_GO_ON = /^\|[a-z|]+(?:,| actions?=)/;
const CLOSING: Record<string, string> = { '(': ')', '{': '}' };

export class Lexer {
  private documents: { readonly command: Command; readonly mark: Word }[] = [];

  constructor(
    private readonly text: string,
    public at: number,
  ) {}

  /** The commands up to the end of the line, with the lines that quotes, backslashes and here-documents add to it. */
  line(): Command[] {
    const commands: Command[] = [];
    let [command, joint]: [Command | undefined, string | undefined] = [undefined, undefined];
    for (this.take(BLANKS); this.at < this.text.length; this.take(BLANKS)) {
      if (this.text[this.at] === '\n') {
        this.at++;
        this.readDocuments();
        if (command || !joint) return commands;
        continue;
      }
      const operator = this.take(OPERATOR)?.[0];
      if (operator === '(' || operator === ')') {
        commands.push({
          start: this.at - 1,
          words: [],
          joint: operator === '(' ? joint : undefined,
          bracket: operator,
        });
        [command, joint] = [operator === ')' ? commands.at(-1) : undefined, undefined];
        // A command follows a pattern with nothing between them.
        if (!/^\s*\d?[<>]/.test(this.text.slice(this.at, this.at + 8))) command = undefined;
        continue;
      }
      if (operator) {
        [command, joint] = [undefined, /^(?:&&|\|\|?)/.exec(operator)?.[0]];
        continue;
      }
      if (!command) {
        command = { start: this.at, words: [], joint };
        commands.push(command);
        const head = this.take(FUNCTION);
        command.defines = head?.[1] ?? head?.[2];
        if (head) continue;
      }
      const start = this.at;
      if (!this.redirection(command)) command.words.push(this.word(command));
      if (this.at === start) throw new ShellSyntaxError('a shell would not take this sign here', start);
    }
    this.readDocuments();
    return commands;
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private redirection(command: Command): boolean {
    const [, stream, sign] = this.take(REDIRECTION) ?? [];
    if (!sign) return false;
    this.take(BLANKS);
    const word = this.word(command);
    if (sign === '<<<') command.input = word;
    else if (sign.startsWith('<<')) this.documents.push({ command, mark: word });
    else if (sign === '<') command.inputFile = word;
    else if (stream !== '2' && !sign.endsWith('&')) command.output = { file: word, appends: sign === '>>' };
    return true;
  }

  private word(command: Command): Word {
    const { text } = this;
    const segments: Segment[] = [];
    let depth = 0;
    const literal = (start: number, end: number, isQuoted = false): void => {
      segments.push({ type: 'text', start, end, isQuoted });
      this.at = end;
    };
    while (this.at < text.length) {
      const start = this.at;
      const [before, character = '', next] = [text[start - 1], text[start], text[start + 1]];
      if (this.take(PLAIN)) literal(start, this.at);
      else if (character === '\\' && next === '\n') this.at += 2;
      else if (character === '\\') literal(start + 1, Math.min(start + 2, text.length), true);
      else if (character === "'" || character === '‘') {
        literal(start + 1, this.closing(character === "'" ? "'" : '’', start), true);
        this.at++;
      } else if (character === '"' || character === '“') {
        literal(start + 1, start + 1, true);
        this.quoted(segments, text.length, character === '"' ? '"' : '”"');
        if (this.at++ >= text.length) throw new ShellSyntaxError('this quote is never closed', start);
      } else if (character === '$' || character === '`') segments.push(this.expansion(false));
      else if (character === '(' && (next === '(' || segments.length === 0))
        segments.push(this.unknown('arithmetic', start, start));
      else if (character === '(' && before === '=' && this.mayAssign(command))
        segments.push(this.unknown('an array', start, start));
      else if ('<>'.includes(character) && next === '(')
        segments.push(this.unknown('a substitution', start, start + 1));
      else if (segments.length > 0 && this.isPartOfRule(depth)) {
        depth += Number(character === '(') - Number(character === ')');
        command.isLoose = true;
        literal(start, start + 1);
      } else if (segments.length === 0 && /[^\S\n]/.test(character)) this.at++;
      else break;
      if ('“‘'.includes(character)) command.isLoose = true;
    }
    return segments;
  }

  private mayAssign({ words: [first] }: Command): boolean {
    return !first || /^(?:declare|local|export|readonly|typeset)$|=/.test(plainText(first.slice(0, 1), this.text));
  }

  /** A sign that would end a word in a shell, but goes on with a rule that has no quotes. `depth` counts its parentheses. */
  private isPartOfRule(depth: number): boolean {
    const { text, at } = this;
    const character = text[at] ?? '';
    if (character === '(' || (depth > 0 && ') \t|'.includes(character))) return true;
    if (character === '>') return text[at - 1] === '-' && text[at - 2] !== ' ';
    return character === '|' && FLAGS_GO_ON.test(text.slice(at, at + 200));
  }

  /** As between double quotes, up to `end` or to one of `closers`. */
  private quoted(segments: Segment[], end: number, closers: string): void {
    const { text } = this;
    while (this.at < end) {
      const start = this.at;
      const [character = '', next = ''] = [text[start], text[start + 1]];
      if (closers.includes(character)) return;
      if (character === '$' || character === '`') segments.push(this.expansion(true));
      else if (character === '\\' && next === '\n') this.at += 2;
      else {
        const isEscape = character === '\\' && next !== '' && `$\`\\${closers}`.includes(next);
        if (isEscape || !this.take(PLAIN_IN_QUOTES)) this.at += isEscape ? 2 : 1;
        this.at = Math.min(this.at, end);
        segments.push({ type: 'text', start: start + Number(isEscape), end: this.at, isQuoted: true });
      }
    }
  }

  private expansion(isQuoted: boolean): Segment {
    const { text, at: start } = this;
    const [, plain, braced, fallback] = this.take(VARIABLE) ?? [];
    const name = plain ?? braced;
    if (name) return { type: 'variable', name, fallback, start, end: this.at, isQuoted };
    const next = text[start + 1];
    if (text[start] === '`' || (next === "'" && !isQuoted)) {
      const isTick = text[start] === '`';
      this.at = (isTick ? this.closing('`', start) : this.closing("'", start + 1)) + 1;
      return {
        type: 'unknown',
        what: isTick ? 'a substitution' : 'a string with escapes',
        start,
        end: this.at,
        isQuoted,
      };
    }
    if (next === '(' || next === '{') return this.unknown('a substitution', start, start + 1);
    return { type: 'text', start, end: ++this.at, isQuoted };
  }

  private closing(mark: string, open: number): number {
    const close = this.text.indexOf(mark, open + 1);
    if (close < 0) throw new ShellSyntaxError('this quote is never closed', open);
    return close;
  }

  /** Up to the bracket that closes the one at `open`. */
  private unknown(what: string, start: number, open: number): Segment {
    const { text } = this;
    const opener = text[open] ?? '';
    let depth = 0;
    for (let index = open; index < text.length; index++) {
      const character = text[index];
      if (character === '\\') index++;
      else if (character === "'" || character === '"') index = this.closing(character, index);
      else if (character === opener) depth++;
      else if (character === CLOSING[opener] && --depth === 0) {
        this.at = index + 1;
        return { type: 'unknown', what, start, end: this.at, isQuoted: false };
      }
    }
    throw new ShellSyntaxError('this bracket is never closed', open);
  }

  /** Lines come trimmed, so an indented end mark counts too, as it must in a paste from a web page. */
  private readDocuments(): void {
    const { text } = this;
    for (const { command, mark } of this.documents.splice(0)) {
      const name = mark.map(({ start, end }) => text.slice(start, end)).join('');
      const start = this.at;
      const end = text.startsWith(`${name}\n`, start) ? start : text.indexOf(`\n${name}\n`, start - 1) + 1;
      if (end === 0 || name === '')
        throw new ShellSyntaxError(
          `this here-document never comes to its end mark, ${name}`,
          mark[0]?.start ?? command.start,
        );
      const segments: Segment[] = [{ type: 'text', start, end: start, isQuoted: true }];
      if (mark.some(({ isQuoted }) => isQuoted)) segments.push({ type: 'text', start, end, isQuoted: true });
      else this.quoted(segments, end, '');
      command.input = segments;
      this.at = end + name.length + 1;
    }
  }
}
