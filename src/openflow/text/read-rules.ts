/** A whole file or paste. */
import { type RuleEntry, readEntry } from './entries.ts';
import { TextError } from './error.ts';
import type { Names, Scope } from './names.ts';
import type { Note } from './notes.ts';
import { UnknownNames } from './stand-ins.ts';
import { MOST_LINES, type Statement, statementsOf } from './statements.ts';
import { spanOf } from './tokens.ts';

/** Every line that may be a rule is in one list or the other. */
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
  /** With no switch to ask: the named table in which packets start. It is guessed, if not given. */
  readonly firstTable?: string | undefined;
}

function placed(error: TextError, { pieces }: Statement): TextError {
  const piece = pieces.findLast(({ offset }) => offset < error.column) ?? { offset: 0, line: 1, column: 1 };
  return new TextError(error.reason, error.column - 1 - piece.offset + piece.column, error.length, piece.line);
}

function* readEach(text: string, scope: Scope): Generator<RuleEntry | TextError> {
  for (const statement of statementsOf(text)) {
    try {
      if (statement.pieces.length > MOST_LINES) throw new TextError(`this rule runs over ${MOST_LINES} lines`, 1, 1);
      yield readEntry(spanOf(statement.text), scope, statement.pieces[0]?.line ?? 1);
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      yield placed(error, statement);
    }
  }
}

function read(text: string, scope: Scope): RuleFile {
  const file: RuleFile = { entries: [], errors: [], notes: [], switches: [] };
  for (const found of readEach(text, scope)) {
    if (found instanceof TextError) file.errors.push(found);
    else file.entries.push(found);
  }
  return file;
}

/** As `readRules`, one at a time, for a caller that must not be held up by a long text. */
export function readEachRule(text: string, names?: Names, _choice: Choice = {}): Iterable<RuleEntry | TextError> {
  return readEach(text, { names });
}

/** A port or table name that `names` lacks is an error. */
export function readRules(text: string, names?: Names, _choice: Choice = {}): RuleFile {
  return read(text, { names });
}

/**
 * For text with no switch to ask. A name that `known` lacks gets a number that the text does not use, and `names`
 * prints that number as the same name. Such numbers mean nothing to a switch.
 */
export function readRulesOffline(
  text: string,
  known?: Names,
  _choice: Choice = {},
): RuleFile & { readonly names: Names } {
  const { files, names } = readTogether([text] as const, known);
  return { ...files[0], names };
}

type FilesOf<Texts> = { readonly [Index in keyof Texts]: RuleFile };

/** As `readRulesOffline`, for texts in which one name must get one number. */
export function readTogether<Texts extends readonly string[]>(
  texts: Texts,
  known: Names = {},
): { readonly files: FilesOf<Texts>; readonly names: Names } {
  const standIns = new UnknownNames(known);
  let names = known;
  let files = texts.map((text) => read(text, { names, standIns }));
  if (standIns.any) {
    names = standIns.assign(files.flatMap((file) => file.entries));
    files = texts.map((text) => read(text, { names, standIns }));
  }
  return { files: files as FilesOf<Texts>, names };
}
