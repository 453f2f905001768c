/** Follows whose rules the lines are, by headings, commands and the headers of replies, and which lists were dumped. */
import { shown, TextError } from '../error.ts';
import type { Heading } from './headings.ts';
import type { Line } from './lines.ts';
import type { Owner } from './owners.ts';
import type { Asked, Parts, RuleKind } from './parts.ts';
import { FROM_DUMP, REPLY_HEADER } from './shapes.ts';
import type { Outcome } from './shell/script.ts';

export const isDumpOutput = (text: string): boolean => REPLY_HEADER.test(text) || FROM_DUMP.test(text);

/** Such a heading names a machine or a moment. Any other says what the rules below it are for. */
const SETS_APART =
  /^(?!(?:step|part|section|rule|page|example|stage|(?:flows|rules) (?:for|to|from))\b)(?:\S*(?: \S+){0,2}\d\S*$|(?:before|after|old|new)\b)/i;

const MIXED = 'this dumps several bridges, and nothing tells where one ends; put the name of each above its rules';
const MACHINE = String.raw`(?:the )?(?:\w+ )?(?:host|node|server|chassis|machine|hypervisor)(?: [\w.-]+)?`;
const NAMES_MACHINE = new RegExp(`^${MACHINE}$`, 'i');
/** `Host 1:` above a command may be about that station's traffic, but `On host 1:` is not. */
const ON_MACHINE = new RegExp(`^(?:on|at) (${MACHINE})$`, 'i');

export class Sections {
  /** The machine that a heading says the commands below it are typed on. */
  host: string | undefined;
  /** What the last command fetched from ofctl_rest. */
  fetched: Asked | undefined;
  private owner: Owner;
  private isTitled = false;
  /** A heading above a command, which may tell its machine. */
  private title: string | undefined;
  /** What the last command lets through of a list. Without a command, a dump is taken to be whole. */
  private asked: Asked = { kind: 'flow', isWhole: true };
  /** A command has named the bridge, and no rule has followed yet. */
  private isFresh = false;
  /** The line of a command that dumps several bridges, until something tells them apart. */
  private mixed: number | undefined;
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
    if (this.awaited && !source) this.confirm(this.awaited.kind, this.awaited.line);
    if (this.awaited || this.empty.length > 0) this.settle();
    if (this.mixed && !source) this.parts.refuse(new TextError(MIXED, 1, 1, this.mixed));
    [this.isFresh, this.mixed] = [false, undefined];
    if (source) return this.parts.owners.of(this.owner.bridge, source);
    this.owner.hasDump ||= this.isTitled && !isLogged;
    return this.owner;
  }

  /** A log names the connection of each message. */
  connect(bridge: string | undefined, host: string | undefined): void {
    this.enter(this.parts.owners.of(bridge, host), false);
  }

  /** `next` is the line below, which is not always a rule. */
  head(
    { name, isSwitch, isTools, showsEmpty }: Heading,
    { number, text }: Line,
    next: string,
    isAboveCommand: boolean,
  ): void {
    const { parts } = this;
    const namesPlace = SETS_APART.test(name ?? '') || NAMES_MACHINE.test(name ?? '');
    const isApart =
      isSwitch || (isDumpOutput(next) && (namesPlace || (REPLY_HEADER.test(next) && !name?.includes(' '))));
    const machine = isAboveCommand ? ON_MACHINE.exec(name ?? '')?.[1] : undefined;
    if (name && (isTools || (isApart && !isAboveCommand && !this.isFresh))) {
      this.enter(parts.owners.of(name), true);
      if (showsEmpty && this.asked.isWhole) this.confirm(this.asked.kind, number);
      if (isSwitch !== 'said')
        parts.remark('guess', `${shown(name)} is the name of the switch whose rules follow`, number);
      else if (text[0] !== '#') parts.remark('passed', 'a heading that names a switch', number);
    } else if (machine) {
      this.host = machine;
      parts.remark('guess', `the commands below run on ${machine}`, number);
    } else if (name && !isAboveCommand && !this.isFresh && this.owner.line !== undefined)
      parts.remark('guess', 'the rules below this heading are of the same switch as those above', number);
    else parts.remark('passed', 'a heading', number);
    this.title = isAboveCommand && namesPlace ? name : undefined;
  }

  /** Newer versions of ovs-ofctl print nothing at all for an empty table. A further command may be a mere list of them. */
  prompt(isBare: boolean): void {
    if (this.awaited && isBare) this.confirm(this.awaited.kind, this.awaited.line);
    this.settle();
  }

  command({ dumps, file, fetched, isPiped }: Outcome, { number }: Line, typedOn: string | undefined): void {
    const [first] = dumps;
    const isOne = dumps.every(
      ({ bridge, host, isRepeated }) => bridge === first?.bridge && host === first?.host && !isRepeated,
    );
    const bridge = isOne ? first?.bridge : undefined;
    const host = (isOne ? first?.host : undefined) ?? typedOn ?? (bridge && this.title);
    this.enter(this.parts.owners.of(bridge ?? file, host), (bridge ?? file) !== undefined);
    const isWhole = first ? dumps.every((dump) => dump.isWhole) : file !== undefined && !isPiped;
    [this.asked, this.fetched, this.title] = [{ kind: first?.kind ?? 'flow', isWhole }, fetched, undefined];
    [this.isFresh, this.mixed] = [bridge !== undefined, isOne ? undefined : number];
    if (bridge && isWhole && dumps.length === 1) this.awaited = { kind: this.asked.kind, line: number };
    if (bridge && first?.kind === 'flow' && isWhole) this.dumpAgain(number);
  }

  reply(kind: RuleKind, hasMore: boolean, line: Line, next: string): void {
    const startsOver = kind === 'flow' && this.hasReplied && !line.source && !/\btable(?:_id)?=[1-9]/.test(next);
    if (startsOver && this.isTitled && this.unnamedDumps === 1) this.dumpAgain(line.number, true);
    else if (startsOver) {
      this.enter(this.parts.owners.of(`dump ${++this.unnamedDumps}`), true);
      this.parts.remark('guess', 'a dump that starts over, with no name, is of another switch', line.number);
    }
    if (kind === 'flow' && !line.isLogged) this.hasReplied = !hasMore;
    this.mixed = undefined;
    if (hasMore) this.disturb();
    if (line.isLogged || hasMore || !this.asked.isWhole) return;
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
    [this.owner, this.isTitled, this.hasReplied, this.isFresh, this.mixed] = [owner, isTitled, false, false, undefined];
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
