/** The last stage of reading a file or a paste: picks one switch's parts, and parses them. See `paste/` for the others. */
import { atOnce } from '../../runtime/steps.ts';
import { type RuleEntry, readEntry } from './entries.ts';
import { TextError } from './error.ts';
import { readDocument } from './json/document.ts';
import type { Names, Scope } from './names.ts';
import { type Note, notesOf, Remark } from './notes.ts';
import type { Owner } from './paste/owners.ts';
import type { Part, Parts, RuleKind, Statement } from './paste/parts.ts';
import { faultOfChoice, faultOfEmptiness } from './paste/refusals.ts';
import { FROM_DUMP } from './paste/shapes.ts';
import { partsOf } from './paste/sorter.ts';
import { spanOf } from './tokens.ts';

/** Every line is in one of its lists, but for blank ones, comments and the headers of replies. */
export interface RuleFile {
  readonly entries: RuleEntry[];
  readonly errors: TextError[];
  readonly notes: Note[];
  /** All that the text names, in its order, whichever was chosen. */
  readonly switches: string[];
}

export interface Choice {
  /** Whose rules to read. A text of several switches is refused without it. */
  readonly switch?: string | undefined;
  /** Without `switch`, read all. Each entry then tells its switch, if there are several. */
  readonly allSwitches?: boolean;
  /** With no switch to ask: the named table in which packets start. It is guessed, if not given. */
  readonly firstTable?: string | undefined;
  /** What the text is given for. An empty dump of groups does not tell that there are no flows. */
  readonly kind?: RuleKind;
  /** Read the flows of Open vSwitch's own table too, which no one else can write. */
  readonly withInternal?: boolean;
}

type Found = RuleEntry | TextError | Remark;
type Item = Statement | { readonly owner: Owner; readonly found: Found };

/** Those of in-band control, and that of fail-open. */
const HIDDEN_PRIORITY = /\bpriority=(?:1800\d\d|15790320)\b/;
const INTERNAL_TABLE = 'table_id=254, duration=';

function movedDown(found: Found, lines: number): Found {
  const line = (found.line ?? 1) + lines;
  if (found instanceof TextError) return new TextError(found.reason, found.column, found.length, line);
  return found instanceof Remark ? new Remark(found.kind, found.reason, line) : { ...found, line };
}

/** JSON tells its switches only as it is parsed. */
function* itemsIn(part: Part, parts: Parts, scope: Scope): Generator<Item> {
  if ('rule' in part) return yield part;
  if ('error' in part) return yield { owner: part.owner, found: part.error };
  for (const { switch: name, found: within } of readDocument(part.document, scope)) {
    const found = movedDown(within, part.line - 1);
    const owner = name === undefined ? part.owner : parts.owners.of(name, part.owner.host);
    owner.line ??= found.line ?? part.line;
    const isEmptyList = name !== undefined && found instanceof Remark && found.kind === 'passed';
    if (isEmptyList && part.asked?.isWhole !== false) parts.dumps.push({ owner, kind: part.asked?.kind });
    yield { owner, found };
  }
}

/** `ovs-appctl bridge/dump-flows` shows flows that a switch keeps for itself. */
function hiddenFlow({ rule: { text }, verb }: Statement, { withInternal }: Choice): string | undefined {
  if (verb) return undefined;
  if (!withInternal && text.startsWith(INTERNAL_TABLE)) return "a hidden flow of Open vSwitch's own table 254";
  const isHidden = HIDDEN_PRIORITY.test(text) && FROM_DUMP.test(text);
  return isHidden ? 'a hidden flow, which Open vSwitch keeps for in-band control or fail-open' : undefined;
}

function parse({ rule, verb }: Statement, scope: Scope): RuleEntry | TextError {
  try {
    return readEntry(spanOf(rule.text), scope, rule.line, verb);
  } catch (error) {
    if (!(error instanceof TextError)) throw error;
    return rule.error(error.reason, error.column - 1, error.length);
  }
}

export function* readParts(parts: Parts, scope: Scope, choice: Choice): Generator<undefined, RuleFile> {
  const items: Item[] = [];
  for (const part of parts.list) {
    if ('rule' in part) items.push(part);
    else for (const item of itemsIn(part, parts, scope)) yield void items.push(item);
  }
  const remarks = [...parts.remarks];
  const names = parts.owners.names(remarks);
  const file: RuleFile = { entries: [], errors: [], notes: [], switches: [...new Set(names.values())] };
  const refusal = faultOfChoice(names, file.switches, choice);
  if (refusal) return { ...file, errors: [refusal] };
  if (choice.switch !== undefined && names.size === 0 && items.length > 0)
    remarks.push(new Remark('guess', `the text names no switch, and is taken to be of ${choice.switch}`, 1));

  const isChosen = (owner: Owner): boolean =>
    choice.switch === undefined || (names.get(owner) ?? choice.switch) === choice.switch;
  const isLabelled = choice.switch === undefined && file.switches.length > 1;
  const isEmptyDump =
    !parts.hasFailure &&
    parts.dumps.some(
      ({ owner, kind, hasFailed }) => !hasFailed && isChosen(owner) && (kind ?? choice.kind) === (choice.kind ?? kind),
    );
  for (const item of items) {
    const [line = 1, lastLine = line] = 'rule' in item ? [item.rule.line, item.rule.lastLine] : [item.found.line];
    const leave = (kind: Remark['kind'], reason: string): void => {
      for (let each = line; each <= lastLine; each++) remarks.push(new Remark(kind, reason, each));
    };
    const hidden = 'rule' in item && hiddenFlow(item, choice);
    if (!isChosen(item.owner)) leave('passed', 'the rules of another switch');
    else if ('rule' in item && item.hasFailed) leave('omitted', 'a change that failed, as the text goes on to tell');
    else if (hidden) leave('omitted', hidden);
    else {
      const found = 'rule' in item ? parse(item, scope) : item.found;
      if (found instanceof Remark) remarks.push(found);
      else if (found instanceof TextError) file.errors.push(found);
      else file.entries.push(isLabelled ? { ...found, switch: names.get(item.owner) } : found);
    }
    yield;
  }
  const emptiness = file.errors.length === 0 && faultOfEmptiness(parts, file.entries, isEmptyDump);
  if (emptiness) return { ...file, entries: [], errors: [emptiness], notes: notesOf(remarks) };
  return { ...file, notes: notesOf(remarks) };
}

/** As `readRules`, for a caller that must not be held up by a long text. */
export function* readRulesInSteps(text: string, names?: Names, choice: Choice = {}): Generator<undefined, RuleFile> {
  return yield* readParts(yield* partsOf(text), { names }, choice);
}

/** A port or table name that `names` lacks is an error. */
export function readRules(text: string, names?: Names, choice?: Choice): RuleFile {
  return atOnce(readRulesInSteps(text, names, choice));
}
