/** Loops, conditions and functions. What stands in one may run any number of times, so it may not change rules. */
import type { Parts } from '../parts.ts';
import type { Traced } from '../traced.ts';
import { CLOSERS, LEADERS, OPENERS } from './commands.ts';
import { type Command, plainText, type Word } from './syntax.ts';
import { neverRun, type Value, type Variables } from './variables.ts';

interface Block {
  /** Without it, braces merely group commands. */
  readonly what?: string | undefined;
  readonly head: Traced;
  isRefused?: boolean;
}

const TEST = /^(?:test|\[\[?|e?grep|false|which|type|ping|pgrep|id)$/;

export class Blocks {
  private readonly open: Block[] = [];
  private readonly functions = new Set<string>();
  /** It waits for its braces. */
  private definition: Block | undefined;
  /** The rest of a line, after `||` or after a test and `&&`. */
  private branch: Block | undefined;
  private followsTest = false;
  private hasExited = false;

  constructor(private readonly parts: Parts) {}

  private get outermost(): Block | undefined {
    return this.open.find(({ what }) => what) ?? this.branch;
  }

  get what(): string | undefined {
    return this.outermost?.what;
  }

  get isConditional(): boolean {
    return this.outermost !== undefined;
  }

  isFunction(name: string): boolean {
    return this.functions.has(name);
  }

  /** Notes what the command opens and closes, and gives its words without the keywords. */
  enter({ words, joint, defines, start }: Command, source: Traced, variables: Variables): readonly Word[] {
    const at = (from: number, length: number): Traced => source.slice(from, from + length);
    if (joint === '||' || (joint === '&&' && this.followsTest))
      this.branch ??= { what: `a condition (${joint})`, head: at(start, 1) };
    else if (!joint) this.branch = undefined;
    if (defines) {
      this.functions.add(defines);
      this.definition = { what: `the function ${defines}`, head: at(start, defines.length) };
    }
    const texts = words.map((word) => plainText(word, source.text));
    for (const [index, text] of texts.entries()) {
      const what = OPENERS.get(text);
      const head = (): Traced => at(words[index]?.[0]?.start ?? start, text.length);
      if (what) this.open.push({ what, head: head() });
      else if (text === '{') {
        this.open.push(this.definition ?? this.branch ?? { head: head() });
        this.definition = undefined;
      } else if (CLOSERS.has(text)) this.open.pop();
      else if (!LEADERS.has(text)) {
        const names = text === 'read' || text === 'unset' ? texts.slice(index + 1) : [];
        for (const name of names) variables.forget(name, `is ${text} on line ${head().line}`);
        return words.slice(index);
      }
      if (text === 'for' || text === 'select') variables.forget(texts[index + 1] ?? '', `is the variable of ${what}`);
      if (text === 'for' || text === 'select' || text === 'case') break;
    }
    return [];
  }

  leave(name: string, values: readonly Value[]): void {
    this.followsTest = TEST.test(name) || values.some(({ traced }) => /^br-exists$|^-v$/.test(traced.text));
  }

  endLine(): void {
    this.branch = undefined;
    this.followsTest = false;
  }

  exit(): void {
    this.hasExited ||= !this.isConditional;
  }

  isReached(line: number): boolean {
    if (this.hasExited) this.parts.remark('omitted', 'a command after the script has ended with exit', line);
    return !this.hasExited;
  }

  /** Whether a command here may change rules. A block that has such commands is refused once, by name. */
  admit(command: Traced): boolean {
    const block = this.outermost;
    if (!this.isReached(command.line)) return false;
    if (!block) return true;
    if (block.isRefused) this.parts.remark('omitted', `a command inside ${block.what}`, command.line);
    else this.parts.refuse(block.head.error(`${neverRun(`${block.what} changes rules`)}; write its commands out`));
    block.isRefused = true;
    return false;
  }
}
