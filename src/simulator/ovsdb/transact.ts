/** The operations of a transaction (RFC 7047, 5.2). */
import type { Entry } from '../../ovsdb/graph.ts';
import { formatExactly } from '../../ovsdb/json-stream.ts';
import { own, type Row, type Table } from '../../ovsdb/schema.ts';
import { isRecord, isUuid } from '../../ovsdb/values.ts';
import { columnOf, DatabaseError, datumFrom, fail, listOf, malformed, type Names, wireRow } from './data.ts';
import { type Columns, type Database, newRow, overlaid } from './database.ts';
import { conditionOf, mutableColumn, mutationOf } from './expressions.ts';
import { SCHEMA } from './vswitch-schema.ts';

type Operation = Readonly<Record<string, unknown>>;

export function tableNamed(name: unknown): Table {
  return own(SCHEMA.tables, String(name)) ?? fail('syntax error', `no table named ${name}`);
}

/** Those that are named, or all. */
export function columnsIn(table: Table, given: unknown): string[] {
  const names = given === undefined ? Object.keys(table.columns) : listOf(given, 'columns').map(String);
  return names.map((name) =>
    name === '_uuid' || own(table.columns, name) ? name : malformed(`a column's name, not ${name}`),
  );
}

class Draft {
  readonly rows: Map<string, Entry>;
  private readonly symbols = new Map<string, string>();
  private readonly inserted = new Set<string>();

  constructor(private readonly database: Database) {
    this.rows = new Map(database.rows);
  }

  run(operation: Operation): object {
    switch (operation.op) {
      case 'insert':
        return this.insert(operation);
      case 'select':
        return { rows: [...this.select(operation).values()] };
      case 'update': {
        const columns = this.columnsFrom(tableNamed(operation.table), operation.row, mutableColumn);
        return this.change(operation, (row) => overlaid(row, columns));
      }
      case 'mutate':
        return this.change(operation, mutationOf(tableNamed(operation.table), operation.mutations, this.names));
      case 'delete':
        return { count: this.where(operation).filter(({ uuid }) => this.rows.delete(uuid)).length };
      case 'wait':
        return this.wait(operation);
      case 'comment':
      case 'commit':
        return {};
      case 'abort':
        return fail('aborted', 'aborted by request');
      case 'assert':
        return fail('not owner', 'the simulated database has no locks');
      default:
        return fail('syntax error', `no operation ${operation.op}`);
    }
  }

  /** A name may be used before the `insert` that gives it. */
  private readonly names: Names = (name) => {
    const uuid = this.symbols.get(name) ?? this.database.newUuid();
    this.symbols.set(name, uuid);
    return uuid;
  };

  private columnsFrom(table: Table, given: unknown, find = columnOf): Columns {
    const pairs = Object.entries(isRecord(given) ? given : malformed('a row'));
    return Object.fromEntries(pairs.map(([name, value]) => [name, datumFrom(find(table, name), value, this.names)]));
  }

  private insert({ table, row = {}, 'uuid-name': name, uuid: chosen }: Operation): object {
    const { _uuid, ...columns } = this.columnsFrom(tableNamed(table), row);
    if (chosen !== undefined && !isUuid(String(chosen))) malformed('a UUID');
    if (this.inserted.has(String(name))) fail('duplicate uuid-name', `${name} names two rows`);
    const fresh = (): string => (name === undefined ? this.database.newUuid() : this.names(String(name)));
    const uuid = chosen === undefined ? fresh() : String(chosen).toLowerCase();
    if (this.rows.has(uuid) || this.database.rows.has(uuid)) fail('duplicate uuid', `a row has the UUID ${uuid}`);
    if (name !== undefined) this.symbols.set(String(name), uuid) && this.inserted.add(String(name));
    this.rows.set(uuid, { uuid, table: String(table), row: newRow(String(table), columns) });
    return { uuid: ['uuid', uuid] };
  }

  private where({ table, where }: Operation): Entry[] {
    const fits = conditionOf(tableNamed(table), where, this.names);
    return [...this.rows.values()].filter((entry) => entry.table === table && fits(entry));
  }

  private change(operation: Operation, change: (row: Row) => Row): object {
    const entries = this.where(operation);
    for (const entry of entries) this.rows.set(entry.uuid, { ...entry, row: change(entry.row) });
    return { count: entries.length };
  }

  /** By their text, since rows that look alike count once. */
  private select(operation: Operation, entries = this.where(operation)): Map<string, object> {
    const table = tableNamed(operation.table);
    const columns = [...(operation.columns ? [] : ['_uuid']), ...columnsIn(table, operation.columns)];
    const rows = entries.map((entry) => wireRow(table, entry, columns));
    return new Map(rows.map((row) => [formatExactly(row), row]));
  }

  private wait(operation: Operation): object {
    const { until, timeout } = operation;
    if (until !== '==' && until !== '!=') malformed('== or != as "until"');
    const table = String(operation.table);
    const given = listOf(operation.rows, 'rows').map((row) => {
      const { _uuid, ...columns } = this.columnsFrom(tableNamed(table), row);
      return { uuid: String(_uuid), table, row: newRow(table, columns) };
    });
    const [found, wanted] = [this.select(operation), this.select(operation, given)];
    const areSame = found.size === wanted.size && [...found.keys()].every((text) => wanted.has(text));
    if (areSame === (until === '==')) return {};
    if (timeout !== 0) fail('not supported', 'the simulated database waits for nothing, so "timeout" must be 0');
    return fail('timed out', '"wait" timed out');
  }
}

/** A result for each operation, `null` after one that fails, and one more if the commit does. */
export function transact(database: Database, operations: readonly unknown[]): unknown[] {
  const draft = new Draft(database);
  const results: unknown[] = [];
  try {
    for (const operation of operations)
      results.push(draft.run(isRecord(operation) ? operation : malformed('an operation')));
    database.commit(draft.rows);
    return results;
  } catch (thrown) {
    if (!(thrown instanceof DatabaseError)) throw thrown;
    const skipped = operations.slice(results.length + 1).map(() => null);
    return [...results, { error: thrown.error, details: thrown.details }, ...skipped];
  }
}
