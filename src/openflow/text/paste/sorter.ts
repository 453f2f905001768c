/** The second stage: tells what each line is, and which switch it belongs to. */
import { TextError } from '../error.ts';
import { CommandLines } from './command-lines.ts';
import { changesRules, givesRule, namesSwitches, rootPromptOf, runsTool } from './comments.ts';
import { documentAt, startsDocument } from './documents.ts';
import { END_MARK, headingOf } from './headings.ts';
import { after, type Line, lineOf, rawLinesOf } from './lines.ts';
import type { LoggedChange } from './logs.ts';
import { FAILURE, MESSAGE_START, Messages } from './messages.ts';
import { isChatter, otherOutputOf } from './other-output.ts';
import type { Owner } from './owners.ts';
import { type Part, Parts, type RuleKind } from './parts.ts';
import { promptOf } from './prompts.ts';
import { isDumpOutput, Sections } from './sections.ts';
import { HAS_ACTIONS, HEAD, isSurelyRule, ORNAMENT, PLAIN_START, REPLY_HEADER, startsLikeRule } from './shapes.ts';
import { MOST_LINES, type Terminal, terminalOf, WrappedRule } from './wrapping.ts';

const LINES_PER_STEP = 200;
const MOST_BLANKS = 8;
const CUT = 'a terminal cut this rule at its width, and its lines are joined';
const DUMPED: Record<string, RuleKind | undefined> = { FLOW: 'flow', GROUP_DESC: 'group', METER_CONFIG: 'meter' };
const CUT_OUT = /\.\.|…|snip|omit|truncat/i;
const LOGGED_COMMAND = /(?:^|(?<=[ =/]))ovs-ofctl (?=.*\b(?:add|mod|del|replace)-(?:flow|group|meter))/;

class Sorter {
  readonly parts = new Parts();
  private readonly sections = new Sections(this.parts);
  private readonly messages: Messages;
  private readonly hasNamingComments: boolean;
  private readonly commands: CommandLines;
  private readonly terminal: Terminal;
  private open:
    | { readonly rule: WrappedRule; readonly owner: Owner; readonly change?: LoggedChange | undefined }
    | undefined;
  /** The lines are another program's. `isKnown`: it has fields that look like a rule's. */
  private output: { readonly name: string; readonly isKnown: boolean } | undefined;
  private followsRule = false;
  /** `#` has turned out to be its prompt. */
  private isRootsTerminal = false;
  /** The number of the last line that is dealt with. */
  private done = 0;

  constructor(private readonly lines: readonly Line[]) {
    this.commands = new CommandLines(lines, this.parts);
    this.messages = new Messages(lines, this.parts);
    this.hasNamingComments = namesSwitches(lines);
    this.terminal = terminalOf(lines);
  }

  *run(): Generator<undefined> {
    for (const line of this.lines) {
      if (line.number % LINES_PER_STEP === 0) yield;
      if (line.number <= this.done) continue;
      if (line.prefix) this.parts.remark('passed', `${line.prefix} at the start of the line`, line.number);
      if (this.open && this.mayContinue(line) && this.open.rule.takes(line)) continue;
      this.close();
      for (let rest: Line | undefined = line; rest?.text; ) rest = this.sort(rest);
    }
    this.close();
    this.commands.finish();
  }

  private mayContinue(line: Line): boolean {
    const { text } = line;
    if (PLAIN_START.test(text)) return true;
    if (text === '' || text[0] === '#' || ORNAMENT.test(text) || MESSAGE_START.test(text) || FAILURE.test(text))
      return false;
    return !(
      promptOf(text) ||
      this.commands.isSure(line) ||
      headingOf(text)?.isTools ||
      isChatter(text.slice(0, HEAD)) ||
      /^\{|^\[[{\s]/.test(text)
    );
  }

  /** Gives what is left of the line, if that is still to be sorted. */
  private sort(line: Line): Line | undefined {
    const { text } = line;
    if (PLAIN_START.test(text) && !this.output && !this.commands.isScript) return this.begin(line);
    if (text[0] === '#') return this.comment(line);
    if (isChatter(text.slice(0, HEAD))) {
      this.sections.disturb();
      return this.pass("another program's message", line);
    }
    const prompt = promptOf(text);
    if (prompt) return this.typed(after(line, prompt.length), prompt.host);
    if (ORNAMENT.test(text)) {
      if (CUT_OUT.test(text)) this.sections.disturb();
      return this.pass('a divider, or a mark for what was cut out', line);
    }
    if (this.commands.isSure(line) || (!this.output?.isKnown && this.commands.isAssignment(line)))
      return this.follow(line);
    if (startsDocument(text)) return this.document(line);
    const connection = this.messages.connection(line);
    if (connection) {
      this.sections.connect(connection.bridge, line.source);
      return after(line, connection.length);
    }
    const header = REPLY_HEADER.exec(text);
    const kind = DUMPED[header?.[1] ?? ''];
    if (header && kind) {
      this.sections.reply(kind, header[2] === '[more]', line, this.below(line).text);
      [this.output, this.followsRule] = [undefined, true];
      return after(line, header[0].length);
    }
    return this.isMessage(line) || this.isOther(line) || this.isHeading(line) ? undefined : this.leftOver(line);
  }

  private comment(line: Line): undefined {
    const { text, number } = line;
    const next = this.below(line).text;
    const [prompt, heading] = [rootPromptOf(text, next), headingOf(text)];
    if (prompt !== undefined) {
      this.isRootsTerminal = true;
      this.typed(after(line, prompt), undefined);
    } else if (heading && (heading.isTools || this.hasNamingComments)) this.sections.head(heading, line, next, false);
    else if (changesRules(text)) {
      const advice = 'if the # is a prompt, take it away';
      if (givesRule(text)) this.parts.other ??= { name: 'a command behind a #', advice, line: number };
      this.parts.remark('omitted', `a command behind a #, which makes it a comment; ${advice}`, number);
    } else if (this.isRootsTerminal && runsTool(text)) this.output = { name: "a command's output", isKnown: false };
    else if (CUT_OUT.test(text)) this.sections.disturb();
  }

  private typed(line: Line, host: string | undefined): Line | undefined {
    this.sections.prompt(line.text === '');
    this.output = undefined;
    if (startsLikeRule(line.text) || /^[a-z_\d]+=[^\s"']*,/.test(line.text)) return line;
    if (line.text === '' || line.text[0] === '#' || /^[A-Z][a-z']* /.test(line.text))
      return this.pass('a prompt', line);
    return this.follow(line, { host });
  }

  private follow(line: Line, typed?: { host: string | undefined }): undefined {
    const { parts } = this;
    const count = parts.list.length;
    const host = typed?.host ?? line.source ?? this.sections.host;
    const outcome = this.commands.follow(line, { host, isTyped: typed !== undefined });
    this.sections.command(outcome, line, host);
    if (outcome.dumps.length > 0) parts.remark('passed', 'a command that dumps rules', line.number, outcome.lastLine);
    const prints = (typed || !this.commands.isScript) && outcome.name !== 'cat' && parts.list.length === count;
    this.output = prints ? { name: `the output of ${outcome.name ?? 'a command'}`, isKnown: false } : undefined;
    this.messages.command(typed ? parts.list.slice(count) : []);
    [this.done, this.followsRule] = [outcome.lastLine, false];
  }

  private document(line: Line): Line {
    const { text, rest } = documentAt(line, this.lines);
    this.parts.list.push({
      document: text,
      line: line.number,
      owner: this.sections.claim(line),
      asked: this.sections.fetched,
    });
    this.done = rest.number;
    return rest;
  }

  /** A change that a log tells of, or an error in answer to one. */
  private isMessage(line: Line): boolean {
    if (FAILURE.test(line.text)) {
      this.messages.fail(line);
      this.sections.disturb();
      this.output = { name: 'the rest of an error message', isKnown: true };
      return true;
    }
    const change = this.messages.read(line);
    if (typeof change === 'object') this.begin(after(line, change.length), change);
    return change !== false;
  }

  private isOther(line: Line): boolean {
    const other = otherOutputOf(line.text.slice(0, HEAD), this.below(line).text);
    if (!other) return false;
    if (!this.output?.isKnown || line.isLogged || line.text.startsWith('OFPT_FEATURES'))
      this.output = { name: other.name, isKnown: true };
    this.parts.other ??= { ...other, line: line.number };
    this.sections.disturb();
    this.pass(this.output.name, line);
    return true;
  }

  /** A heading has something below it. */
  private isHeading(line: Line): boolean {
    const heading = headingOf(line.text);
    if (!heading) return false;
    const below = this.below(line);
    const { text } = below;
    const isAboveRules = isDumpOutput(text) || startsLikeRule(text) || startsDocument(text);
    const isAboveCommand = !this.output && (promptOf(text) !== undefined || this.commands.isSure(below));
    const isWord = heading.isBare && !line.text.includes(' ');
    const fits = isWord
      ? heading.isSwitch
        ? isAboveRules || isAboveCommand
        : isDumpOutput(text)
      : isAboveRules || isAboveCommand || (!heading.isBare && !this.output);
    if (!(heading.isTools || (fits && (!line.isLogged || heading.isSwitch)))) return false;
    if (heading.isBare) this.sections.disturb();
    this.sections.head(heading, line, text, isAboveCommand && !isAboveRules);
    this.output = undefined;
    return true;
  }

  /** What is none of the above is a rule, though perhaps a bad one, unless another program may have printed it. */
  private leftOver(line: Line): undefined {
    const { text, isLogged } = line;
    const hasActions = HAS_ACTIONS.test(text);
    const startsWithField = /^[+-]? ?\w+[=,]/.test(text);
    if (isSurelyRule(text) || (hasActions && startsWithField)) return this.begin(line);
    const command = isLogged ? LOGGED_COMMAND.exec(text.slice(0, HEAD)) : undefined;
    if (command) return this.follow(after(line, command.index));
    if (this.output?.isKnown && !isLogged) return this.pass(this.output.name, line);
    if (startsLikeRule(text)) return this.begin(line);
    if (isLogged && hasActions) {
      const reason = 'this line of a log tells of a flow, but Weft cannot tell what became of it; give the flow alone';
      return void this.parts.refuse(
        new TextError(reason, line.indent + 1, text.length, line.number),
        this.sections.claim(line),
      );
    }
    if (isLogged || (this.output && !hasActions)) {
      this.sections.disturb();
      if (isLogged)
        this.parts.other ??= { name: 'a log', advice: 'none of its lines tells of a rule', line: line.number };
      return this.pass(isLogged || !this.output ? 'a line of a log that holds no rule' : this.output.name, line);
    }
    if (END_MARK.test(text)) return this.pass('the end of a here-document or block', line);
    const isCommand = this.commands.isScript && !this.followsRule && !/^[A-Z][a-z']*,? /.test(text);
    return isCommand ? this.follow(line) : this.begin(line);
  }

  private begin(line: Line, change?: LoggedChange): undefined {
    this.open = { rule: new WrappedRule(line, this.terminal), owner: this.sections.claim(line), change };
    [this.output, this.followsRule] = [undefined, true];
  }

  private close(): void {
    if (!this.open) return;
    const { parts } = this;
    const { rule, owner, change } = this.open;
    const { traced } = rule;
    this.open = undefined;
    if (rule.isCut) parts.remark('guess', CUT, traced.line, traced.lastLine);
    const part: Part =
      rule.lines > MOST_LINES
        ? { error: traced.error(`this rule runs over ${MOST_LINES} lines`, 0, 1), owner }
        : { rule: change?.translate(traced) ?? traced, owner, verb: change?.verb };
    parts.add(part, traced.line);
    if (change) this.messages.note(part);
  }

  private pass(reason: string, { number }: Line): undefined {
    this.parts.remark('passed', reason, number);
  }

  /** The next line that says something. */
  private below(line: Line): Line {
    const near = this.lines.slice(line.number, line.number + MOST_BLANKS);
    return near.find(({ text }) => text !== '' && !ORNAMENT.test(text)) ?? { ...line, text: '' };
  }
}

/** Stops now and then, so that a long text holds nothing up. */
export function* partsOf(text: string): Generator<undefined, Parts> {
  const lines: Line[] = [];
  for (const raw of rawLinesOf(text)) if (lines.push(lineOf(raw, lines.length + 1)) % LINES_PER_STEP === 0) yield;
  const sorter = new Sorter(lines);
  yield* sorter.run();
  sorter.parts.isBlank = lines.every((line) => (line.text === '' ? !line.prefix : line.text[0] === '#'));
  return sorter.parts;
}
