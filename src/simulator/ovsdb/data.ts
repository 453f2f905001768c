/** Values as a server reads and writes them (RFC 7047, 5.1). Unlike a person's, a client's must have the very type. */
import type { Entry } from '../../ovsdb/graph.ts';
import { type Atom, type BaseType, type Column, type Datum, own, type Table } from '../../ovsdb/schema.ts';
import { checkCount, datumOf, isUuid, mapOf, readAtom, ValueError } from '../../ovsdb/values.ts';
import { encodeDatum } from '../../ovsdb/wire.ts';

/** `error` is one of the words of RFC 7047, 5.2, or what ovsdb-server says where that has none. */
export class DatabaseError extends Error {
  constructor(
    readonly error: string,
    readonly details: string,
  ) {
    super(`${error}: ${details}`);
  }
}

export function fail(error: string, details: string): never {
  throw new DatabaseError(error, details);
}

export function malformed(expected: string): never {
  return fail('syntax error', `expected ${expected}`);
}

export function listOf(given: unknown, what: string): readonly unknown[] {
  return Array.isArray(given) ? given : malformed(`an array of ${what}`);
}

/** Gives the UUID that a `named-uuid` stands for. */
export type Names = (name: string) => string;

const UUID_COLUMN: Column = { shape: 'scalar', key: { type: 'uuid' }, min: 1, max: 1, mutable: false, status: false };

export function columnOf(table: Table, name: unknown): Column {
  if (name === '_uuid') return UUID_COLUMN;
  return own(table.columns, String(name)) ?? fail('unknown column', `no column ${name} in the table`);
}

export function datumAt({ uuid, row }: Entry, name: string): Datum | undefined {
  return name === '_uuid' ? uuid : own(row, name);
}

export function violating<T>(error: string, read: () => T): T {
  try {
    return read();
  } catch (thrown) {
    throw thrown instanceof ValueError ? new DatabaseError(error, thrown.message) : thrown;
  }
}

function hasType({ type }: BaseType, given: unknown): boolean {
  // An integer beyond 2^53 has been parsed as its digits.
  if (type === 'integer') return Number.isInteger(given) || (typeof given === 'string' && /^-?\d{16,}$/.test(given));
  return typeof given === (type === 'real' ? 'number' : type);
}

function atomFrom(type: BaseType, given: unknown, names: Names): Atom {
  if (type.type !== 'uuid')
    return hasType(type, given) ? violating('constraint violation', () => readAtom(type, given)) : malformed(type.type);
  const [tag, text] = Array.isArray(given) ? given : [];
  if (tag === 'named-uuid' && typeof text === 'string') return names(text);
  return tag === 'uuid' && isUuid(String(text)) ? String(text).toLowerCase() : malformed('a UUID');
}

export function isTagged(given: unknown, tag: 'set' | 'map'): given is [string, unknown] {
  return Array.isArray(given) && given[0] === tag;
}

export function datumFrom(column: Column, given: unknown, names: Names): Datum | undefined {
  const { key, value } = column;
  if (value && !isTagged(given, 'map')) malformed('a map');
  const members = isTagged(given, value ? 'map' : 'set') ? listOf(given[1], 'values') : [given];
  violating('syntax error', () => checkCount(column, members.length));
  const pairs = value ? members.map((pair) => listOf(pair, 'a key and a value')) : members.map((atom) => [atom]);
  const keys = pairs.map(([first]) => atomFrom(key, first, names));
  if (new Set(keys).size < keys.length) fail('ovsdb error', 'a set or a map has a duplicate');
  if (!value) return datumOf(column, keys);
  return mapOf(pairs.map(([, second], index) => [String(keys[index]), atomFrom(value, second, names)]));
}

/** A set of one is spelled as its member. */
export function wireRow(table: Table, entry: Entry, columns: readonly string[]): Record<string, unknown> {
  const spelled = (name: string): unknown => {
    const datum = encodeDatum(columnOf(table, name), datumAt(entry, name), (uuid) => ['uuid', uuid]);
    const members = isTagged(datum, 'set') ? listOf(datum[1], 'values') : [];
    return members.length === 1 ? members[0] : datum;
  };
  return Object.fromEntries(columns.map((name) => [name, spelled(name)]));
}
