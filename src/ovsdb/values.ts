/** Checks values that people give against a column's type. */
import { closest, distance } from 'fastest-levenshtein';
import type { Atom, BaseType, Column, Datum } from './schema.ts';

/** Why a value does not fit. The caller knows the place. */
export class ValueError extends Error {
  override readonly name = 'ValueError';
}

const INT64 = { min: -(2n ** 63n), max: 2n ** 63n - 1n };
const TRUTHS = new Map<unknown, boolean>([
  [true, true],
  ['true', true],
  [false, false],
  ['false', false],
]);
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export function isUuid(text: string): boolean {
  return UUID.test(text);
}

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function refuse(expected: string, given: unknown): never {
  const found = given === undefined ? 'nothing' : JSON.stringify(given).slice(0, 60);
  throw new ValueError(`expected ${expected}, but found ${found}`);
}

function rangeOf({ min, max }: BaseType): string {
  if (min !== undefined && max !== undefined) return ` from ${min} to ${max}`;
  if (max !== undefined) return ` of at most ${max}`;
  return min === undefined ? '' : ` of at least ${min}`;
}

function readInteger(type: BaseType, given: unknown): Atom {
  if (typeof given === 'number' && Number.isInteger(given) && !Number.isSafeInteger(given))
    throw new ValueError('a JSON number this large loses digits; give it as a string');
  const fits = Number.isInteger(given) || (typeof given === 'string' && /^(-?\d{1,20}|0x[\da-f]{1,16})$/i.test(given));
  const value = fits ? BigInt(String(given)) : undefined;
  if (value === undefined || value < BigInt(type.min ?? INT64.min) || value > BigInt(type.max ?? INT64.max))
    return refuse(`${rangeOf(type) ? 'an' : 'a 64-bit'} integer${rangeOf(type)}`, given);
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

function readReal(type: BaseType, given: unknown): Atom {
  const value = typeof given === 'string' && given.trim() !== '' ? Number(given) : given;
  const fits = typeof value === 'number' && Number.isFinite(value);
  if (fits && value >= Number(type.min ?? value) && value <= Number(type.max ?? value)) return value;
  return refuse(`a number${rangeOf(type)}`, given);
}

/** Maps such as `other_config` hold numbers and truth values as text. */
function readString(type: BaseType, given: unknown): Atom {
  if (typeof given === 'number' && Math.abs(given) > Number.MAX_SAFE_INTEGER)
    throw new ValueError('a JSON number this large loses digits; give it as a string');
  if (!['string', 'number', 'boolean'].includes(typeof given)) return refuse('text', given);
  const text = String(given);
  // ovsdb-server drops a connection that sends either.
  if (text.includes('\0') || /\p{Surrogate}/u.test(text))
    return refuse('text without a NUL or half a character', given);
  const { length } = [...text];
  if (length < Number(type.min ?? 0) || length > Number(type.max ?? length))
    return refuse(`text with a length${rangeOf(type)}`, given);
  return text;
}

const READERS: Record<BaseType['type'], (type: BaseType, given: unknown) => Atom> = {
  integer: readInteger,
  real: readReal,
  string: readString,
  boolean: (_, given) => TRUTHS.get(given) ?? refuse('true or false', given),
  uuid: (_, given) => (typeof given === 'string' && isUuid(given) ? given.toLowerCase() : refuse('a UUID', given)),
};

/** The value in its one spelling. Numbers and truth values may come as text. */
export function readAtom(type: BaseType, given: unknown): Atom {
  const atom = READERS[type.type](type, given);
  if (!type.enum || type.enum.includes(atom)) return atom;
  const words = type.enum.map(String);
  const near = closest(String(atom), words);
  const hint = distance(String(atom), near) <= 2 ? `did you mean '${near}'?` : `expected one of ${words.join(', ')}`;
  throw new ValueError(`unknown value '${atom}'; ${hint}`);
}

function compareAtoms(a: Atom, b: Atom): number {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

/** What a column of that shape holds for these members. Sets are sorted, so that equal ones look alike. */
export function datumOf({ shape }: Column, atoms: readonly Atom[]): Datum | undefined {
  return shape === 'set' && atoms.length > 0 ? [...new Set(atoms)].sort(compareAtoms) : atoms[0];
}

export function mapOf(pairs: readonly (readonly [string, Atom])[]): Datum | undefined {
  return pairs.length > 0 ? Object.fromEntries(pairs.toSorted(([a], [b]) => compareAtoms(a, b))) : undefined;
}

export function checkCount({ min, max }: Column, count: number): void {
  if (count < min) throw new ValueError(`needs at least ${min === 1 ? 'one value' : `${min} values`}`);
  if (count > (max ?? count)) throw new ValueError(`takes at most ${max === 1 ? 'one value' : `${max} values`}`);
}

/** The members that were given for a scalar or a set: `null` is none, and a lone value needs no list. */
export function membersOf(given: unknown): readonly unknown[] {
  return Array.isArray(given) ? given : given == null ? [] : [given];
}

export function entriesOf(given: unknown): [string, unknown][] {
  if (isRecord(given)) return Object.entries(given);
  return membersOf(given).length === 0 ? [] : refuse('a JSON object of keys and values', given);
}

/** Why a column cannot hold the value, if it cannot. Only a job can tell whether a reference holds. */
export function problemWith(column: Column, given: unknown): string | undefined {
  const check = (type: BaseType, member: unknown): unknown => type.refTable ?? readAtom(type, member);
  try {
    const { key, value } = column;
    const read = value
      ? entriesOf(given).map(([name, member]) => [check(key, name), check(value, member)])
      : membersOf(given).map((member) => check(key, member));
    checkCount(column, read.length);
    return undefined;
  } catch (error) {
    if (error instanceof ValueError) return error.message;
    throw error;
  }
}
