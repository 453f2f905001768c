/** Tells a paste's commands from its other lines, and hands them to the script. */
import type { Line } from './lines.ts';
import type { Parts } from './parts.ts';
import { promptOf } from './prompts.ts';
import { FROM_DUMP, HEAD, isRuleWord, PLAIN_START, startsLikeRule } from './shapes.ts';
import { isKnownCommand } from './shell/commands.ts';
import { type Outcome, Script, type Setting } from './shell/script.ts';
import { Traced } from './traced.ts';

/** These are commands in any text. */
const SURE_START = /^(?:(?:sudo|sh|curl|dpctl|ovs-\w+|(?:dump|diff)-\w+) |(?:cat|tee) .*<<)/;
const RUNS_OFCTL = /\bovs-ofctl\b(?!:)/;
/** A comment, a sentence, a heading or JSON. */
const NO_COMMAND = /^(?:#|[A-Z][a-z']*,? |[=*~_-]{2}|["[{] ?["{])/;
const ASSIGNMENT = /^([A-Za-z_]\w*)\+?=/;
const FUNCTION = /^(?:function |[\w:.-]+ *\(\)|[{}()]$)/;

const runsOfctl = ({ text, isLogged }: Line): boolean => !isLogged && RUNS_OFCTL.test(text) && !NO_COMMAND.test(text);

export class CommandLines {
  /** It has commands without a prompt, so any line may be one. */
  readonly isScript: boolean;
  private readonly script: Script;
  private source?: { readonly traced: Traced; readonly offsets: number[]; readonly variables: Set<string> };

  constructor(
    private readonly lines: readonly Line[],
    parts: Parts,
  ) {
    this.isScript = lines.some((line) => line.text.startsWith('#!') || (runsOfctl(line) && !promptOf(line.text)));
    this.script = new Script(
      parts,
      lines.reduce((sum, { width }) => sum + width, 0),
    );
  }

  /** It cannot be the tail of a wrapped rule. */
  isSure(line: Line): boolean {
    const head = line.text.slice(0, HEAD);
    if (SURE_START.test(head)) return true;
    if (!this.isScript || line.isLogged) return false;
    if (runsOfctl(line) || /^[A-Z][A-Z_\d]*=/.test(head)) return !PLAIN_START.test(head) && !/^(?:NXM|OXM)_/.test(head);
    const word = /^\S+(?= )|^(?:fi|done|esac|else|then|do|exit)\b/.exec(head)?.[0] ?? '';
    return (FUNCTION.test(head) || isKnownCommand(word)) && !startsLikeRule(line.text);
  }

  /** `table=1` and `priority=5,ip` would do as assignments, so the variable's use decides. */
  isAssignment({ text }: Line): boolean {
    const [head, name = ''] = (this.isScript && ASSIGNMENT.exec(text)) || [];
    if (!head || FROM_DUMP.test(text.split('"', 1)[0] ?? '')) return false;
    const isRule = /^[^"'$]*\bactions?=/.test(text.slice(head.length));
    if (isRule && isRuleWord(name)) return false;
    return this.joined().variables.has(name) || (!isRule && !isRuleWord(name)) || /^(?!action)\w+=[\w.:-]*$/.test(text);
  }

  /** `line` is what is left of one after its prompt. Gives the number of the last line that the commands take. */
  follow(line: Line, setting: Setting): Outcome & { readonly lastLine: number } {
    const { traced, offsets } = this.joined();
    const offset = (offsets[line.number - 1] ?? 0) + line.indent - (this.lines[line.number - 1]?.indent ?? 0);
    const outcome = this.script.follow(traced, offset, setting);
    return { ...outcome, lastLine: traced.placeAt(outcome.end - 1).line };
  }

  finish(): void {
    this.script.finish();
  }

  private joined(): NonNullable<CommandLines['source']> {
    if (this.source) return this.source;
    const traced = new Traced();
    const offsets = this.lines.map(({ text, number, indent, depth, prefix }, index) => {
      // After a backslash, an indent is what parts two words.
      if (depth > 0 && this.lines[index - 1]?.text.endsWith('\\')) traced.add(' ', number, indent);
      const offset = traced.text.length;
      // One line that seems to be quoted is a redirection, which empties a file.
      const isAlone = !this.lines[index - 1]?.prefix && !this.lines[index + 1]?.prefix;
      if (prefix && isAlone && indent === 2 && /^[\w./$"-]+$/.test(text)) traced.add('>', number, 1);
      traced.add(`${text}\n`, number, indent + 1);
      return offset;
    });
    const variables = new Set(Array.from(traced.text.matchAll(/\$\{?(\w+)/g), ([, name = '']) => name));
    this.source = { traced, offsets, variables };
    return this.source;
  }
}
