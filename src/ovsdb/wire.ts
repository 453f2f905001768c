/** Schemas and values as RFC 7047 spells them (3.2, 5.1). */
import { z } from 'zod';
import { BigInteger } from './json-stream.ts';
import {
  type Atom,
  atomsOf,
  type BaseType,
  type Column,
  type Datum,
  own,
  pairsOf,
  type Row,
  type Schema,
  type Table,
} from './schema.ts';
import { datumOf, mapOf, readAtom } from './values.ts';

const atomicType = z.enum(['integer', 'real', 'boolean', 'string', 'uuid']);
const bound = z.union([z.number(), z.string()]).optional();
const fullBase = z.object({
  type: atomicType,
  enum: z.unknown().optional(),
  minInteger: bound,
  maxInteger: bound,
  minReal: bound,
  maxReal: bound,
  minLength: bound,
  maxLength: bound,
  refTable: z.string().optional(),
  refType: z.string().optional(),
});
const base = z.preprocess((type) => (typeof type === 'string' ? { type } : type), fullBase);
const fullType = z.object({ key: base, value: base.optional(), min: z.int().default(1), max: bound.default(1) });
const wireColumn = z.object({
  type: z.preprocess((key) => (typeof key === 'string' ? { key } : key), fullType),
  ephemeral: z.boolean().default(false),
  mutable: z.boolean().default(true),
});
const wireTable = z.object({
  columns: z.record(z.string(), wireColumn),
  isRoot: z.boolean().default(false),
  maxRows: z.int().optional(),
  indexes: z.array(z.array(z.string())).default([]),
});
const wireSchema = z.object({
  name: z.string(),
  version: z.string().default(''),
  tables: z.record(z.string(), wireTable),
});

/** A schema marks most of what ovs-vswitchd writes as ephemeral, but not what must survive its restart. */
const LASTING_STATUS: Readonly<Record<string, readonly string[]>> = {
  Open_vSwitch: [
    'next_cfg',
    'cur_cfg',
    'ovs_version',
    'db_version',
    'system_type',
    'system_version',
    'datapath_types',
    'iface_types',
    'dpdk_initialized',
    'dpdk_version',
  ],
  Bridge: ['datapath_version'],
  Port: ['bond_active_slave'],
  Interface: ['ofport', 'error', 'cfm_flap_count'],
  Datapath: ['datapath_version', 'capabilities'],
};

function readBase(given: z.infer<typeof fullBase>): BaseType {
  return {
    type: given.type,
    enum: given.enum === undefined ? undefined : membersIn(given.enum).map(decodeAtom),
    min: given.minInteger ?? given.minReal ?? given.minLength,
    max: given.maxInteger ?? given.maxReal ?? given.maxLength,
    refTable: given.refTable,
    weak: given.refType === 'weak' || undefined,
  };
}

function readColumn({ type, ephemeral, mutable }: z.infer<typeof wireColumn>, isStatus: boolean): Column {
  const { key, value, min, max } = type;
  return {
    shape: value ? 'map' : max !== 1 ? 'set' : min === 0 ? 'optional' : 'scalar',
    key: readBase(key),
    value: value && readBase(value),
    min,
    max: typeof max === 'number' ? max : undefined,
    mutable,
    status: ephemeral || isStatus,
  };
}

function readTable(name: string, table: z.infer<typeof wireTable>, allAreRoots: boolean): Table {
  const status = own(LASTING_STATUS, name) ?? [];
  const columns = Object.fromEntries(
    Object.entries(table.columns).map(([word, column]) => [word, readColumn(column, status.includes(word))]),
  );
  const nameColumn = ['name', 'target', ...table.indexes.filter(({ length }) => length === 1).flat()].find((word) => {
    const column = own(columns, word);
    return column?.key.type === 'string' && column.max === 1 && !column.value;
  });
  return { ...table, columns, isRoot: table.isRoot || allAreRoots, nameColumn };
}

export function readSchema(given: unknown): Schema {
  const { data } = wireSchema.safeParse(given);
  if (!data) throw new Error('what it sent is not a database schema');
  const tables = Object.entries(data.tables);
  const allAreRoots = tables.every(([, { isRoot }]) => !isRoot);
  return {
    ...data,
    tables: Object.fromEntries(tables.map(([name, table]) => [name, readTable(name, table, allAreRoots)])),
  };
}

function membersIn(value: unknown): readonly unknown[] {
  return Array.isArray(value) && value[0] !== 'uuid' && Array.isArray(value[1]) ? value[1] : [value];
}

function decodeAtom(value: unknown): Atom {
  const atom: unknown = Array.isArray(value) ? value[1] : value;
  if (typeof atom === 'string' || typeof atom === 'number' || typeof atom === 'boolean') return atom;
  throw new Error('it sent a value of no known type');
}

function decodePair(pair: unknown): [string, Atom] {
  if (!Array.isArray(pair)) throw new Error('it sent a map that is not made of pairs');
  return [String(decodeAtom(pair[0])), decodeAtom(pair[1])];
}

export function decodeRow({ columns }: Table, given: Readonly<Record<string, unknown>>): Row {
  const row: Record<string, Datum> = {};
  for (const [name, value] of Object.entries(given)) {
    const column = own(columns, name);
    const members = membersIn(value);
    if (!column || members.length === 0) continue;
    const datum = column.value ? mapOf(members.map(decodePair)) : datumOf(column, members.map(decodeAtom));
    if (datum !== undefined) row[name] = datum;
  }
  return row;
}

/** How to spell a reference to the row with that UUID. */
export type Refer = (uuid: string) => unknown;

export function encodeDatum({ key, value }: Column, datum: Datum | undefined, refer: Refer): unknown {
  const encode = ({ type }: BaseType, atom: Atom): unknown =>
    type === 'uuid' ? refer(String(atom)) : type === 'integer' ? new BigInteger(String(atom)) : atom;
  if (!value) return ['set', atomsOf(datum).map((atom) => encode(key, atom))];
  return ['map', pairsOf(datum).map(([name, atom]) => [encode(key, readAtom(key, name)), encode(value, atom)])];
}
