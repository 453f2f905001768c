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
  /** Of a function or a subshell: the variables that it sets. */
  readonly assigned?: Set<string>;
  readonly isSubshell?: boolean;
}

const TEST = /^(?:test|\[\[?|e?grep|false|which|type|ping|pgrep|id|lsmod|\(\(.*)$/;
const QUESTION = /^(?:br-exists|-v|show|list|get|status|is-active)$/;

export class Blocks {
  private readonly open: Block[] = [];
  private readonly functions = new Map<string, Set<string>>();
  /** What the last command closed, in words. */
  closed: string | undefined;
  /** It waits for its braces. */
  private definition: Block | undefined;
  /** The rest of a line, after `||` or after a test and `&&`. */
  private branch: Block | undefined;
  private followsTest = false;
  private hasExited = false;

  constructor(
    private readonly parts: Parts,
    private readonly variables: Variables,
  ) {}

  private get outermost(): Block | undefined {
    return this.open.find(({ what }) => what) ?? this.branch;
  }

  get what(): string | undefined {
    return this.outermost?.what;
  }

  get isConditional(): boolean {
    return this.outermost !== undefined;
  }

  /** Whether it is a function of the script. Calling one changes its variables. */
  call(name: string, line: number): boolean {
    for (const variable of this.functions.get(name) ?? [])
      this.variables.forget(variable, `is set by the function ${name} on line ${line}`);
    return this.functions.has(name);
  }

  assign(variable: string): void {
    this.open.findLast(({ assigned }) => assigned)?.assigned?.add(variable);
  }

  /** Notes what the command opens and closes, and gives its words without the keywords. */
  enter({ words, joint, defines, bracket, start }: Command, source: Traced): readonly Word[] {
    const { variables } = this;
    this.closed = undefined;
    const at = (from: number, length: number): Traced => source.slice(from, from + length);
    if (joint === '||' || (joint === '&&' && this.followsTest))
      this.branch ??= { what: `a condition (${joint})`, head: at(start, 1) };
    else if (!joint) this.branch = undefined;
    if (defines) {
      this.definition = { what: `the function ${defines}`, head: at(start, defines.length), assigned: new Set() };
      this.functions.set(defines, this.definition.assigned ?? new Set());
    }
    if (bracket === '(') this.openGroup({ head: at(start, 1), assigned: new Set() }, true);
    if (bracket === ')' && this.open.at(-1)?.isSubshell) {
      for (const name of this.close()?.assigned ?? []) variables.forget(name, 'is set inside a subshell');
    }
    const texts = words.map((word) => plainText(word, source.text));
    for (const [index, text] of texts.entries()) {
      const what = OPENERS.get(text);
      const head = (): Traced => at(words[index]?.[0]?.start ?? start, text.length);
      if (what) this.open.push({ what, head: head() });
      else if (text === '{') this.openGroup({ head: head() }, false);
      else if (CLOSERS.has(text)) this.close();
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

  private openGroup(plain: Block, isSubshell: boolean): void {
    this.open.push({ ...plain, ...(this.definition ?? this.branch), isSubshell });
    this.definition = undefined;
  }

  private close(): Block | undefined {
    const block = this.open.pop();
    this.closed = block?.what ?? 'a group of commands';
    return block;
  }

  leave(name: string, values: readonly Value[]): void {
    this.followsTest = TEST.test(name) || values.some(({ traced }) => QUESTION.test(traced.text));
  }

  endLine(): void {
    this.branch = undefined;
    this.followsTest = false;
  }

  /** An exit with an error is a check that the script passes. One without may be how it skips the rest. */
  exit({ line }: Traced, code = '0'): void {
    if (!this.isConditional) this.hasExited ||= !this.open.some(({ isSubshell }) => isSubshell);
    else if (code === '0') this.parts.remark('guess', 'the script goes on past this exit', line);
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
