/** A database's schema (RFC 7047, 3.2), with every default filled in. */
import { z } from 'zod';

/** An integer beyond 2^53 is its decimal digits, as a string. A reference is a UUID. */
export const atomSchema = z.union([z.string(), z.number(), z.boolean()]);
export type Atom = z.infer<typeof atomSchema>;

const bound = z.union([z.number(), z.string()]).optional();

const baseTypeSchema = z.object({
  type: z.enum(['integer', 'real', 'boolean', 'string', 'uuid']),
  enum: z.array(atomSchema).optional(),
  /** Of a number's value, or of a string's length. */
  min: bound,
  max: bound,
  refTable: z.string().optional(),
  /** The reference does not keep its row alive, and goes when that does. */
  weak: z.boolean().optional(),
});

const columnSchema = z.object({
  /** `optional` holds one value or none. */
  shape: z.enum(['scalar', 'optional', 'set', 'map']),
  key: baseTypeSchema,
  /** Of a map. */
  value: baseTypeSchema.optional(),
  /** How many values it holds. No `max` is no limit. */
  min: z.int(),
  max: z.int().optional(),
  /** False if it is fixed once the row exists. */
  mutable: z.boolean(),
  /** Open vSwitch writes it, so a job may not. */
  status: z.boolean(),
});

const tableSchema = z.object({
  columns: z.record(z.string(), columnSchema),
  /** Its rows stay when nothing refers to them. */
  isRoot: z.boolean(),
  maxRows: z.int().optional(),
  /** Columns whose values, taken together, no two rows share. */
  indexes: z.array(z.array(z.string())),
  /** The column by which paths name its rows. Without one, they go by UUID. */
  nameColumn: z.string().optional(),
});

export const databaseSchema = z.object({
  name: z.string(),
  version: z.string(),
  tables: z.record(z.string(), tableSchema),
});

export type BaseType = z.infer<typeof baseTypeSchema>;
export type Column = z.infer<typeof columnSchema>;
export type Table = z.infer<typeof tableSchema>;
export type Schema = z.infer<typeof databaseSchema>;

/** A map's integer keys are in decimal. */
export type Datum = Atom | readonly Atom[] | Readonly<Record<string, Atom>>;

/** A column that holds nothing is left out. */
export type Row = Readonly<Record<string, Datum>>;

/** A record's own entry: names come from users and servers, and `constructor` is one like any other. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** The type of a column's references, if it holds any: a map's values, else its keys. */
export function referenceIn({ key, value }: Column): (BaseType & { refTable: string }) | undefined {
  const type = value?.refTable ? value : key;
  return type.refTable === undefined ? undefined : { ...type, refTable: type.refTable };
}

/** The members of a set, or the one value of a scalar; of a map, its values. */
export function atomsOf(datum: Datum | undefined): readonly Atom[] {
  if (datum === undefined) return [];
  return typeof datum === 'object' ? Object.values(datum) : [datum];
}

/** A map's pairs. */
export function pairsOf(datum: Datum | undefined): [string, Atom][] {
  return typeof datum === 'object' ? Object.entries(datum) : [];
}
