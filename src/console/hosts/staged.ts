/** Shows the tray's edits in a host's rows, so that one form can build on another. The server alone judges them. */
import type { Edit } from '../../config/request.ts';
import { withColumn } from '../../ovsdb/graph.ts';
import { type Atom, atomsOf, type Column, type Datum, pairsOf, referenceIn } from '../../ovsdb/schema.ts';
import { rowStep, unescapeName } from '../../ovsdb/steps.ts';
import { datumOf, isRecord, mapOf, membersOf } from '../../ovsdb/values.ts';
import { type Database, datumAt, placeOf, type Row, textAt } from './database.ts';

/** What a new row is given under its own name, unless it is given some: a table, its column, and the value. */
const IMPLIED: Record<string, (name: string) => [column: string, step: string, value: object]> = {
  Bridge: (name) => ['ports', rowStep('Port', name), { [rowStep('Interface', name)]: { type: 'internal' } }],
  Port: (name) => ['interfaces', rowStep('Interface', name), {}],
};

class Stager {
  constructor(private readonly database: Database) {}

  apply(edit: Edit, [step = '', ...below]: readonly string[], row?: Row): void {
    if (step.includes(':')) {
      const found = this.find(step, row);
      if (below.length > 0) found && this.apply(edit, below, found);
      else if (edit.method === 'delete') found && this.remove(found);
      else if (!found || found.staged === 'removed') this.addNamed(step, edit.params.value, row);
      return;
    }
    const column = row && this.database.column(row.table, step);
    if (!column) return;
    const [key, rest] =
      column.shape === 'map' ? [below[0] && unescapeName(below[0]), below.slice(1)] : [undefined, below];
    if (rest.length === 0) this.write(row.uuid, step, key, edit.method, edit.params.value);
    else this.apply(edit, rest, this.database.row(datumAt(row, placeOf(step, key))));
  }

  private split(step: string): [table: string, name: string] {
    const [word = '', ...name] = step.split(':');
    const table = Object.keys(this.database.schema.tables).find((each) => each.toLowerCase() === word);
    return [table ?? '', unescapeName(name.join(':'))];
  }

  private holding(holder: Row | undefined, table: string): string | undefined {
    const columns = Object.entries(this.database.schema.tables[holder?.table ?? '']?.columns ?? {});
    return columns.find(([, column]) => referenceIn(column)?.refTable === table)?.[0];
  }

  private find(step: string, holder?: Row): Row | undefined {
    const [table, name] = this.split(step);
    const among = holder
      ? this.database.referred(holder, this.holding(holder, table) ?? '')
      : this.database.rows(table);
    return name === '.' ? among[0] : this.database.named(table, name, among);
  }

  private addNamed(step: string, value: unknown, holder?: Row): void {
    const [table, name] = this.split(step);
    const nameColumn = this.database.nameColumn(table);
    const path = nameColumn ? `${holder?.path ?? this.database.path},${step}` : '';
    const uuid = this.create(table, path, { ...(nameColumn && { [nameColumn]: name }), ...(isRecord(value) && value) });
    const column = this.holding(holder, table);
    if (holder && column) this.write(holder.uuid, column, undefined, 'add', uuid);
  }

  private create(table: string, path: string, value: Readonly<Record<string, unknown>>): string {
    const uuid = `staged-${this.database.size}`;
    this.database.put({ table, uuid, path, columns: {}, staged: 'added' });
    for (const [name, given] of Object.entries(value)) {
      if (name.includes(':')) this.addNamed(name, given, this.database.row(uuid));
      else this.write(uuid, name, undefined, 'set', given);
    }
    const row = this.database.row(uuid);
    const [column, step = '', implied] = IMPLIED[table]?.(textAt(row, 'name')) ?? [];
    if (column && !datumAt(row, column)) this.addNamed(step, implied, row);
    return uuid;
  }

  private remove(row: Row): void {
    this.database.put({ ...row, staged: 'removed' });
    for (const held of Object.keys(row.columns).flatMap((name) => this.heldIn(row, name))) this.remove(held);
  }

  /** What goes when the column lets go of it: a row's path leads through the one row that holds it. */
  private heldIn(row: Row, name: string): Row[] {
    return this.database.referred(row, name).filter(({ path }) => path.startsWith(`${row.path},`));
  }

  private atom(column: Column, path: string, given: unknown): Atom {
    const table = referenceIn(column)?.refTable;
    if (table && isRecord(given)) return this.create(table, column.shape === 'set' ? '' : path, given);
    if (table) return (this.database.row(String(given)) ?? this.database.named(table, String(given)))?.uuid ?? '';
    return typeof given === 'number' || typeof given === 'boolean' ? given : String(given);
  }

  private datum(
    row: Row,
    name: string,
    column: Column,
    key: string | undefined,
    add: boolean,
    value: unknown,
  ): Datum | undefined {
    const old = datumAt(row, name);
    if (column.shape !== 'map') {
      const given = membersOf(value).map((member) => this.atom(column, `${row.path},${name}`, member));
      return datumOf(column, add && column.shape === 'set' ? [...atomsOf(old), ...given] : given);
    }
    const pairs = new Map(add || key !== undefined ? pairsOf(old) : []);
    for (const [each, member] of key === undefined ? Object.entries(value ?? {}) : [[key, value] as const]) {
      if (member === undefined) pairs.delete(each);
      else pairs.set(each, this.atom(column, `${row.path},${placeOf(name, each)}`, member));
    }
    return mapOf([...pairs]);
  }

  private write(uuid: string, name: string, key: string | undefined, method: Edit['method'], value: unknown): void {
    const row = this.database.row(uuid);
    const column = row && this.database.column(row.table, name);
    if (!column) return;
    const datum = this.datum(row, name, column, key, method === 'add', method === 'delete' ? undefined : value);
    const kept = new Set(atomsOf(datum));
    for (const held of this.heldIn(row, name)) if (!kept.has(held.uuid)) this.remove(held);
    const renamed =
      name === this.database.nameColumn(row.table) &&
      row.staged !== 'added' &&
      row.path.endsWith(rowStep(row.table, textAt(row, name)));
    this.database.put({
      ...row,
      path: renamed ? `${this.database.path},${rowStep(row.table, uuid)}` : row.path,
      columns: withColumn(row.columns, name, datum),
      staged: row.staged ?? 'changed',
    });
  }
}

export function applyStaged(database: Database, edits: readonly Edit[]): void {
  const stager = new Stager(database);
  for (const edit of edits) {
    const [host, ...steps] = edit.params.path.split(',');
    if (host === database.path) stager.apply(edit, steps);
  }
}
