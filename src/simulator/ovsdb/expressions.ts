/** Conditions and mutations (RFC 7047, 5.1). */
import { isSameDatum } from '../../ovsdb/changes.ts';
import { type Entry, withColumn } from '../../ovsdb/graph.ts';
import { atomsOf, type Column, type Datum, own, pairsOf, type Row, type Table } from '../../ovsdb/schema.ts';
import { checkCount, datumOf, mapOf, readAtom } from '../../ovsdb/values.ts';
import { columnOf, datumAt, datumFrom, fail, isTagged, listOf, malformed, type Names, violating } from './data.ts';

const ORDERS: Readonly<Record<string, (a: bigint, b: bigint) => boolean>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const divisor = (b: bigint): bigint => b || fail('domain error', 'division by zero');
const ARITHMETIC: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  '+=': (a, b) => a + b,
  '-=': (a, b) => a - b,
  '*=': (a, b) => a * b,
  '/=': (a, b) => a / divisor(b),
  '%=': (a, b) => a % divisor(b),
};

const INTEGER: Column = { shape: 'scalar', key: { type: 'integer' }, min: 1, max: 1, mutable: true, status: false };

const ofAnySize = (column: Column): Column =>
  column.shape === 'scalar' ? column : { ...column, shape: column.value ? 'map' : 'set', min: 0, max: undefined };

/** Each member, or each pair, as text. */
function membersOf({ value }: Column, datum: Datum | undefined): string[] {
  return (value ? pairsOf(datum) : atomsOf(datum)).map((member) => JSON.stringify(member));
}

function testOf(column: Column, relation: string, given: unknown, names: Names): (datum?: Datum) => boolean {
  const order = own(ORDERS, relation);
  if (order) {
    if (column.key.type !== 'integer' || column.max !== 1) malformed(`a number for ${relation}`);
    const limit = BigInt(String(datumFrom({ ...column, min: 1 }, given, names)));
    return (datum) => atomsOf(datum).some((atom) => order(BigInt(atom), limit));
  }
  if (relation === '==' || relation === '!=') {
    const other = datumFrom(column, given, names);
    return (datum) => isSameDatum(datum, other) === (relation === '==');
  }
  if (relation !== 'includes' && relation !== 'excludes') fail('unknown function', `no function named ${relation}`);
  const members = membersOf(column, datumFrom(ofAnySize(column), given, names));
  return (datum) => members.every((one) => membersOf(column, datum).includes(one) === (relation === 'includes'));
}

export function conditionOf(table: Table, where: unknown, names: Names): (entry: Entry) => boolean {
  const tests = listOf(where, 'conditions').map((condition) => {
    const [name, relation, given] = listOf(condition, 'a column, a function and a value');
    const test = testOf(columnOf(table, name), String(relation), given, names);
    return (entry: Entry) => test(datumAt(entry, String(name)));
  });
  return (entry) => tests.every((test) => test(entry));
}

type Mutator = (datum: Datum | undefined) => Datum | undefined;

function calculating(column: Column, calculate: (a: bigint) => bigint): Mutator {
  return (datum) => {
    const atoms = atomsOf(datum).map((atom) => {
      const result = calculate(BigInt(atom));
      if (result !== BigInt.asIntN(64, result)) fail('range error', 'the result does not fit 64 bits');
      return violating('constraint violation', () => readAtom(column.key, String(result)));
    });
    if (new Set(atoms).size < atoms.length) fail('constraint violation', 'the result has a duplicate');
    return datumOf(column, atoms);
  };
}

function ofMap(column: Column, inserts: boolean, given: unknown, names: Names): Mutator {
  if (!inserts && !isTagged(given, 'map')) {
    const keys = atomsOf(datumFrom(ofAnySize({ ...column, value: undefined }), given, names)).map(String);
    return (datum) => mapOf(pairsOf(datum).filter(([key]) => !keys.includes(key)));
  }
  const pairs = new Map(pairsOf(datumFrom(ofAnySize(column), given, names)));
  return (datum) =>
    mapOf(
      inserts ? [...new Map([...pairs, ...pairsOf(datum)])] : pairsOf(datum).filter(([key, v]) => pairs.get(key) !== v),
    );
}

function mutatorOf(column: Column, mutator: string, given: unknown, names: Names): Mutator {
  const operation = own(ARITHMETIC, mutator);
  if (operation) {
    if (column.key.type !== 'integer' || column.value) malformed(`a number for ${mutator}`);
    const operand = BigInt(String(datumFrom(INTEGER, given, names)));
    return calculating(column, (value) => operation(value, operand));
  }
  if (mutator !== 'insert' && mutator !== 'delete') fail('unknown mutator', `no mutator named ${mutator}`);
  if (column.shape === 'scalar') malformed(`a set or a map for ${mutator}`);
  if (column.value) return ofMap(column, mutator === 'insert', given, names);
  const members = atomsOf(datumFrom(ofAnySize(column), given, names));
  return (datum) => {
    const others = atomsOf(datum).filter((atom) => !members.includes(atom));
    const atoms = mutator === 'insert' ? [...others, ...members] : others;
    violating('constraint violation', () => checkCount(column, atoms.length));
    return datumOf(column, atoms);
  };
}

export function mutableColumn(table: Table, name: unknown): Column {
  const column = columnOf(table, name);
  return column.mutable ? column : fail('constraint violation', `cannot change the immutable column ${name}`);
}

export function mutationOf(table: Table, mutations: unknown, names: Names): (row: Row) => Row {
  const steps = listOf(mutations, 'mutations').map((mutation) => {
    const [name, mutator, given] = listOf(mutation, 'a column, a mutator and a value');
    return [String(name), mutatorOf(mutableColumn(table, name), String(mutator), given, names)] as const;
  });
  return (row) => steps.reduce((next, [name, mutate]) => withColumn(next, name, mutate(own(next, name))), row);
}
