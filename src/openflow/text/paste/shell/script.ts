/** Follows a script's commands without running them, and takes the changes of rules that they would make. */
import { TextError } from '../../error.ts';
import type { Asked, Parts } from '../parts.ts';
import { isSurelyRule } from '../shapes.ts';
import type { Traced } from '../traced.ts';
import { Allowance } from './allowance.ts';
import { Blocks } from './blocks.ts';
import { type Call, Changes, type Dump } from './changes.ts';
import { ASSIGNERS } from './commands.ts';
import { Files, joined, outputOf, rulesIn } from './files.ts';
import { CHANGES_RULES, fetchedBy, refuseHiddenChanges, vetOther } from './others.ts';
import { type Command, Lexer, plainText, ShellSyntaxError, type Word } from './syntax.ts';
import { neverRun, type Value, Variables } from './variables.ts';
import { unwrapped } from './wrappers.ts';

/** Where a line of commands stands. */
export interface Setting {
  readonly host?: string | undefined;
  /** It follows a prompt, so its output and the user's next command follow it, whatever it did. */
  readonly isTyped?: boolean | undefined;
  readonly depth?: number;
}

/** What the lines below a line of commands may be. */
export interface Outcome {
  /** The offset after its last line. */
  end: number;
  readonly dumps: Dump[];
  /** The name of its first command, and the file that it shows. */
  name?: string;
  file?: string | undefined;
  fetched?: Asked | undefined;
  isPiped?: boolean;
}

interface Pipe {
  /** What the command before it prints, if that is known. */
  readonly input: Value | undefined;
  readonly goesOn: boolean;
}

const DEEPEST = 5;
const ASSIGNMENT = /^([A-Za-z_]\w*)(\+?)=/;

export class Script {
  private readonly variables: Variables;
  private readonly blocks: Blocks;
  private readonly changes: Changes;
  private readonly files: Files;

  constructor(
    private readonly parts: Parts,
    length: number,
  ) {
    const allowance = new Allowance(length);
    this.files = new Files(allowance);
    this.variables = new Variables(parts, allowance);
    this.blocks = new Blocks(parts, this.variables);
    this.changes = new Changes(parts, this.variables, this.blocks, this.files);
  }

  /** Follows the line that starts at this offset. After a quote that is never closed, nothing can be told. */
  follow(source: Traced, offset: number, setting: Setting): Outcome {
    const { parts } = this;
    const lexer = new Lexer(source.text, offset);
    const outcome: Outcome = { end: source.text.length, dumps: [] };
    const count = parts.list.length + parts.remarks.length;
    try {
      const commands = lexer.line();
      outcome.end = lexer.at;
      let output: Value | undefined;
      for (const [index, command] of commands.entries()) {
        const pipe = { input: command.joint === '|' ? output : undefined, goesOn: commands[index + 1]?.joint === '|' };
        output = this.attempt(() => this.run(command, source, pipe, setting, outcome));
      }
      this.blocks.endLine();
    } catch (error) {
      if (!(error instanceof ShellSyntaxError)) throw error;
      parts.refuse(source.error(`${error.message}, so the lines below cannot be read`, error.offset, 1));
    }
    if (count < parts.list.length + parts.remarks.length || outcome.dumps.length > 0) return outcome;
    const [first, last] = [source.placeAt(offset).line, source.placeAt(outcome.end - 1).line];
    if (last > first && CHANGES_RULES.test(source.text.slice(offset, outcome.end)))
      parts.remark('guess', 'this is text for another command, and changes no rule by itself', first, last);
    else parts.remark('passed', 'a command that changes no rule', first, last);
    return outcome;
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      if (this.blocks.isReached(error.line ?? 1)) this.parts.refuse(error);
      return undefined;
    }
  }

  /** Gives what the command prints, if that is known. */
  private run(command: Command, source: Traced, pipe: Pipe, setting: Setting, outcome: Outcome): Value | undefined {
    const { variables, files, blocks } = this;
    const words = this.assign(blocks.enter(command, source), source);
    const whole = (word: Word | undefined): Value | undefined => word && variables.whole(word, source);
    refuseHiddenChanges(command, source);
    const fields = words.flatMap((word) => variables.fields(word, source));
    const {
      values: [first, ...values],
      host = setting.host,
      script,
      isFile,
    } = unwrapped(fields, setting.isTyped);
    if (host && host !== setting.host) this.parts.owners.remote.add(host);
    outcome.isPiped ||= pipe.goesOn;
    if (!first) return this.redirectAlone(command, source);
    const inputFile = whole(command.inputFile);
    const input = inputFile ? files.read(inputFile) : (whole(command.input) ?? pipe.input);
    const name = first.traced.text.replace(/^\S*\/(?=[^/]+$)|^[\w-]+\.(?=ovs-)/, '');
    const isSeen = !pipe.goesOn && !command.output;
    const call: Call = { name, head: first.traced, values, host, input, inputFile, isSeen, isLoose: command.isLoose };
    outcome.name ??= name;
    blocks.leave(name, values);

    const nested = script && (script.length > 0 ? joined(script, ' ') : input);
    if (nested) this.nest(nested, { ...setting, host }, outcome);
    else if (script && (inputFile || command.joint === '|'))
      throw first.traced.error(neverRun(`${name} runs commands that are not in this text`));
    else if (/^(?:ovs-|dpctl$)/.test(name)) outcome.dumps.push(...this.changes.follow(call));
    else if (/^(?:dump|diff)-/.test(name))
      outcome.dumps.push(...this.changes.follow({ ...call, name: 'ovs-ofctl', values: [first, ...values] }));
    else if (name === 'cat' && isSeen) outcome.file = values.length === 1 ? values[0]?.traced.text : undefined;
    else if (name === 'exit' && !setting.isTyped && !setting.depth) blocks.exit(call.head, values[0]?.traced.text);
    else if (name === 'let') variables.forgetIn(joined(values, ' ').traced.text, call.head.line);
    else if (!blocks.call(name, call.head.line)) {
      const guess = vetOther(call, setting.isTyped, isFile);
      if (guess && !blocks.isConditional) this.parts.remark('guess', guess, call.head.line);
    }
    if (name === 'curl') outcome.fetched = fetchedBy(joined(values, ' ').traced.text);

    const output = outputOf(name, values, input, files);
    const file = name === 'tee' ? values.at(-1) : whole(command.output?.file);
    const appends = name === 'tee' ? values.length > 1 : command.output?.appends === true;
    if (!/^(?:cat|ovs-ofctl|tee|echo)$/.test(name)) files.touch(values);
    if (name === 'rm' && !blocks.isConditional) files.remove(values);
    if (file) files.write(file, blocks.what ? writtenBy(blocks.what, call.head) : output, appends);
    return output;
  }

  /** The end of a block may pass on all that the block printed. A redirection with no command empties its file. */
  private redirectAlone({ output, start }: Command, source: Traced): Value | undefined {
    const { blocks, files, variables } = this;
    const what = blocks.closed ?? blocks.what;
    const text = what ? writtenBy(what, source.slice(start, start + 1)) : joined([], '');
    if (output) files.write(variables.whole(output.file, source), text, output.appends);
    return what ? text : undefined;
  }

  /** A text that only writes a file of rules is given for those rules. */
  finish(): void {
    const { parts } = this;
    if (parts.list.length > 0) return;
    for (const file of this.files.texts()) {
      const rules = [...rulesIn(file.traced)];
      if (!rules.some(({ text }) => isSurelyRule(text))) continue;
      parts.remark(
        'guess',
        'the rules that this writes to a file are meant, though no command loads them',
        file.traced.line,
      );
      if (file.unknown) parts.refuse(file.unknown);
      else for (const rule of rules) parts.add({ rule, owner: parts.owners.unnamed }, rule.line);
    }
  }

  /** Takes the assignments off a command. Before a command's name, they hold for that command alone. */
  private assign(words: readonly Word[], source: Traced): readonly Word[] {
    const { variables, blocks } = this;
    const texts = words.map((word) => plainText(word.slice(0, 1), source.text));
    const name = ASSIGNERS.has(texts[0] ?? '') ? -1 : texts.findIndex((text) => !ASSIGNMENT.test(text));
    if (name >= 0) return words.slice(name);
    for (const [index, word] of words.entries()) {
      const [head, variable, plus] = ASSIGNMENT.exec(texts[index] ?? '') ?? [];
      if (!head || !variable) continue;
      const value = variables.whole(word, source);
      blocks.assign(variable);
      if (blocks.isConditional) variables.forget(variable, `is set on line ${value.traced.line} inside ${blocks.what}`);
      else variables.set(variable, { ...value, traced: value.traced.slice(head.length) }, plus === '+');
    }
    return [];
  }

  /** The commands that `sh -c`, `ssh` or `eval` is given. */
  private nest(script: Value, setting: Setting, outcome: Outcome): void {
    const depth = (setting.depth ?? 0) + 1;
    const source = script.traced.slice(0);
    if (depth > DEEPEST) throw source.error('these commands are nested too deeply');
    if (CHANGES_RULES.test(source.text)) this.variables.vet(script);
    source.text += '\n';
    for (let offset = 0; offset < source.text.length; ) {
      const { end, dumps } = this.follow(source, offset, { ...setting, depth });
      outcome.dumps.push(...dumps);
      offset = end;
    }
  }
}

function writtenBy(what: string, at: Traced): Value {
  return { traced: at.slice(0, 0), unknown: at.error(neverRun(`${what} writes rules`)) };
}
