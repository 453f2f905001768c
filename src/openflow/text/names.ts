/** Ports and tables, by number and by name. */
import { widenPort } from '../match.ts';
import { type Action, PORT } from '../model.ts';
import { didYouMean, fail, type Span, shown } from './error.ts';
import { decimal, paddedHex } from './numbers.ts';

export interface Names {
  readonly ports?: ReadonlyMap<number, string>;
  readonly tables?: ReadonlyMap<number, string>;
}

export type NameKind = 'port' | 'table';

/** Supplies numbers for names that no switch is there to resolve. */
export interface StandIns {
  numberFor(kind: NameKind, name: string, span: Span): number;
  /** The text itself uses this number, so no name may stand in for it. */
  reserve(kind: NameKind, number: number): void;
  isGuess(table: number): boolean;
}

/** What a parser knows besides the text. */
export interface Scope {
  readonly names?: Names | undefined;
  /** The text is a rule that a switch holds, so it need not pass our checks. */
  readonly held?: boolean;
  readonly standIns?: StandIns;
  /** Flows' actions by their text. A large table has few different ones, so each is read and kept once. */
  readonly actionLists?: Map<string, readonly Action[]>;
  /** Where each field, action and bucket was written. Filled only to find the column of a failed check. */
  readonly places?: Map<object, Span>;
}

const RESERVED = new Map<string, number>(Object.entries(PORT).filter(([name]) => name !== 'MAX'));
const RESERVED_NAMES = new Map([...RESERVED].map(([name, port]) => [port, name]));
RESERVED.set('NONE', PORT.ANY);

export const RESERVED_PORT_NAMES: readonly string[] = [...RESERVED_NAMES.values()];

const PLAIN_NAME = /^[a-z][a-z\d]*$/i;
const LIKELY_NAME = /^[a-z_][\w.@()-]*$/i;
/** In decimal, 65280 to 65535 are OpenFlow 1.0's reserved ports. Eight hex digits name the ordinary ports there. */
const LITERAL_PORT = /^0x0000ff[\da-f]{2}$/i;
const AMBIGUOUS = -1;

const indexes = new WeakMap<ReadonlyMap<number, string>, Map<string, number>>();

/** The owner of a map may have changed it, so a remembered answer counts only if the map still agrees. */
function numberNamed(names: ReadonlyMap<number, string> | undefined, name: string): number | undefined {
  if (!names) return undefined;
  const remembered = indexes.get(names)?.get(name);
  if (remembered !== undefined && names.get(remembered) === name) return remembered;
  const index = new Map<string, number>();
  for (const [number, each] of names) index.set(each, index.has(each) ? AMBIGUOUS : number);
  indexes.set(names, index);
  return index.get(name);
}

export function unquoted(span: Span): string {
  if (span.text[0] !== '"') return span.text;
  try {
    return String(JSON.parse(span.text));
  } catch {
    return fail(span, `${shown(span.text)} is not a properly quoted name`);
  }
}

function quoted(name: string): string {
  return PLAIN_NAME.test(name) && !RESERVED.has(name.toUpperCase()) ? name : JSON.stringify(name);
}

function namesOf(kind: NameKind, names: Names | undefined): ReadonlyMap<number, string> | undefined {
  return kind === 'port' ? names?.ports : names?.tables;
}

function knownNumber(kind: NameKind, span: Span, scope: Scope): number | undefined {
  const number = numberNamed(namesOf(kind, scope.names), unquoted(span));
  if (number === AMBIGUOUS) fail(span, `more than one ${kind} is named ${shown(span.text)}; use its number`);
  return number;
}

function resolveUnknown(kind: NameKind, span: Span, scope: Scope): number {
  const { text } = span;
  if (text === '') fail(span, `a ${kind} is missing here`);
  if (text[0] !== '"' && !LIKELY_NAME.test(text)) fail(span, `${shown(text)} is not a ${kind} number or name`);
  if (scope.standIns) return scope.standIns.numberFor(kind, unquoted(span), span);
  const known = [...(namesOf(kind, scope.names)?.values() ?? []), ...(kind === 'port' ? RESERVED_PORT_NAMES : [])];
  return fail(span, `no ${kind} is named ${shown(text)}${didYouMean(unquoted(span), known)}`);
}

/** A port by number, reserved name or known name; `undefined` if the text is none of these. */
export function knownPort(span: Span, scope: Scope): number | undefined {
  const { text } = span;
  const number = decimal(text);
  if (number > PORT.ANY) fail(span, `${text} is too large for a port number`);
  if (number >= 0) {
    scope.standIns?.reserve('port', number);
    return number <= 0xffff ? widenPort(number) : number;
  }
  if (LITERAL_PORT.test(text)) return Number(text);
  return RESERVED.get(text.toUpperCase()) ?? knownNumber('port', span, scope);
}

export function readPort(span: Span, scope: Scope): number {
  return knownPort(span, scope) ?? resolveUnknown('port', span, scope);
}

export function readTable(span: Span, scope: Scope): number {
  const number = decimal(span.text);
  if (number < 0) return knownNumber('table', span, scope) ?? resolveUnknown('table', span, scope);
  if (number > 255) fail(span, `${span.text} is too large for a table number, which goes up to 254`);
  scope.standIns?.reserve('table', number);
  return number;
}

/** A name is printed only if it leads back to the same number. */
function nameOf(names: ReadonlyMap<number, string> | undefined, number: number): string | undefined {
  const name = names?.get(number);
  return name && numberNamed(names, name) === number ? quoted(name) : undefined;
}

export function formatPort(port: number, names?: Names): string {
  if (port >= PORT.MAX) return RESERVED_NAMES.get(port) ?? String(port);
  return nameOf(names?.ports, port) ?? (port >= 0xff00 && port <= 0xffff ? paddedHex(port, 8) : String(port));
}

export function formatTable(table: number, names?: Names): string {
  return nameOf(names?.tables, table) ?? String(table);
}
