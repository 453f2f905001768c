/** Follows whose rules the lines are, by headings, commands and the headers of replies, and which lists were dumped. */
import { shown } from '../error.ts';
import type { Heading } from './headings.ts';
import type { Line } from './lines.ts';
import type { Owner } from './owners.ts';
import type { Parts, RuleKind } from './parts.ts';
import { FROM_DUMP, REPLY_HEADER } from './shapes.ts';
import type { Outcome } from './shell/script.ts';

export const isDumpOutput = (text: string): boolean => REPLY_HEADER.test(text) || FROM_DUMP.test(text);

/** Such a heading names a machine or a moment. Any other says what the rules below it are for. */
const SETS_APART =
  /^(?!(?:step|part|section|rule|page|example|stage)\b)(?:\S*(?: \S+){0,2}\d\S*$|(?:before|after|old|new)\b)/i;

export class Sections {
  private owner: Owner;
  private isTitled = false;
  /** A heading above a command, which may tell its machine. */
  private title: string | undefined;
  /** The last command's, if there was one. */
  private asked: Outcome['dumps'] | undefined;
  /** A command that dumps a whole list, and has printed nothing so far. */
  private awaited: { readonly kind: RuleKind; readonly line: number } | undefined;
  /** The dumps of this section that have shown no rule so far. */
  private empty: Parts['dumps'] = [];
  private readonly dumped = new Set<Owner>();
  private hasReplied = false;
  private unnamedDumps = 1;

  constructor(private readonly parts: Parts) {
    this.owner = parts.owners.unnamed;
  }

  /** Whose rule this line is. */
  claim({ source, isLogged }: Line): Owner {
    if (this.awaited || this.empty.length > 0) this.settle();
    if (source) return this.parts.owners.of(this.owner.bridge, source);
    this.owner.hasDump ||= this.isTitled && !isLogged;
    return this.owner;
  }

  /** A log names the connection of each message. */
  connect(bridge: string | undefined, host: string | undefined): void {
    this.enter(this.parts.owners.of(bridge, host), false);
  }

  /** `next` is the line below, which is not always a rule. */
  head({ name, isSwitch, isDump }: Heading, { number }: Line, next: string, isAboveCommand: boolean): void {
    const { parts } = this;
    const isApart = isSwitch || (isDumpOutput(next) && (REPLY_HEADER.test(next) || SETS_APART.test(name ?? '')));
    if (name && (isDump || (isApart && !isAboveCommand))) {
      this.enter(parts.owners.of(name), true);
      const { kind = 'flow', isWhole = !this.asked } = this.asked?.[0] ?? {};
      if (isDump && isWhole) this.confirm(kind, number);
      if (isSwitch !== 'said')
        parts.remark('guess', `${shown(name)} is the name of the switch whose rules follow`, number);
    } else if (name && !isAboveCommand && this.owner.line !== undefined)
      parts.remark('guess', 'the rules below this heading are of the same switch as those above', number);
    else parts.remark('passed', 'a heading', number);
    this.title = isAboveCommand ? name : undefined;
  }

  /** Newer versions of ovs-ofctl print nothing at all for an empty table. */
  prompt(): void {
    if (this.awaited) this.confirm(this.awaited.kind, this.awaited.line);
    this.settle();
  }

  command({ dumps, file }: Outcome, { number }: Line, promptHost: string | undefined): void {
    const [first] = dumps;
    const isOne = dumps.every(({ bridge, host }) => bridge === first?.bridge && host === first?.host);
    const bridge = isOne ? first?.bridge : undefined;
    const host = (isOne ? first?.host : undefined) ?? promptHost ?? (bridge && this.title);
    this.enter(this.parts.owners.of(bridge ?? file, host), (bridge ?? file) !== undefined);
    [this.asked, this.title] = [dumps, undefined];
    if (first?.isWhole && dumps.length === 1) this.awaited = { kind: first.kind, line: number };
    if (bridge && first?.kind === 'flow' && first.isWhole) this.dumpAgain(number);
  }

  reply(kind: RuleKind, hasMore: boolean, line: Line, next: string): void {
    const startsOver = kind === 'flow' && this.hasReplied && !line.source && !/\btable(?:_id)?=[1-9]/.test(next);
    if (startsOver && this.isTitled && this.unnamedDumps === 1) this.dumpAgain(line.number, true);
    else if (startsOver) {
      this.enter(this.parts.owners.of(`dump ${++this.unnamedDumps}`), true);
      this.parts.remark('guess', 'a dump that starts over, with no name, is of another switch', line.number);
    }
    if (kind === 'flow' && !line.isLogged) this.hasReplied = !hasMore;
    if (hasMore) this.disturb();
    if (line.isLogged || hasMore || this.asked?.some(({ isWhole }) => !isWhole)) return;
    this.confirm(kind, line.number, line.source ? this.claim(line) : this.owner);
  }

  /** Something that is no rule stands where the dump should be, so it was not shown to be empty. */
  disturb(): void {
    for (const dump of this.empty) dump.hasFailed = true;
    this.settle();
  }

  private settle(): void {
    [this.awaited, this.empty] = [undefined, []];
  }

  private enter(owner: Owner, isTitled: boolean): void {
    [this.owner, this.isTitled, this.hasReplied] = [owner, isTitled, false];
    this.settle();
  }

  private confirm(kind: RuleKind, line: number, owner = this.owner): void {
    const dump = { owner, kind };
    owner.line ??= line;
    this.parts.dumps.push(dump);
    this.empty.push(dump);
    this.awaited = undefined;
  }

  private dumpAgain(line: number, isSure = false): void {
    if ((isSure || this.dumped.has(this.owner)) && this.owner.hasDump)
      this.parts.remark(
        'guess',
        'this switch was dumped above too; the rules of both dumps count, and the later wins',
        line,
      );
    this.dumped.add(this.owner);
  }
}
