/** A host's rows, with the ways between them. */
import type { HostRow, HostRows } from '../../api/v1/contract/hosts.ts';
import { type Atom, atomsOf, type Column, type Datum, own, pairsOf, type Schema } from '../../ovsdb/schema.ts';
import { escapeName, unescapeName } from '../../ovsdb/steps.ts';
import { isUuid } from '../../ovsdb/values.ts';
import type { Staging } from '../staging/stagedConfig.ts';
import { compareText } from '../ui/format.ts';

/** `path` is empty for a row in the tray that nothing can name until it has a UUID. */
export interface Row extends HostRow {
  readonly table: string;
  readonly staged?: Staging;
}

/** A column, or one key of a map, as a path spells it: `other_config,stp-priority`. */
export function placeOf(column: string, key?: string): string {
  return key === undefined ? column : `${column},${escapeName(key)}`;
}

export function datumAt(row: Row | undefined, place: string): Datum | undefined {
  const [column = '', key] = place.split(',');
  const datum = own(row?.columns, column);
  return key === undefined ? datum : new Map(pairsOf(datum)).get(unescapeName(key));
}

export function textsAt(row: Row | undefined, place: string): string[] {
  return atomsOf(datumAt(row, place)).map(String);
}

export function textAt(row: Row | undefined, place: string): string {
  return textsAt(row, place).join(', ');
}

/** `10, 20-22` */
export function formatRanges(members: readonly Atom[]): string {
  const follows = (a?: Atom, b?: Atom): boolean => typeof a === 'number' && b === a + 1;
  return members
    .map((member, index) => {
      const [inRun, goesOn] = [follows(members[index - 1], member), follows(member, members[index + 1])];
      return inRun ? (goesOn ? '' : `-${member}`) : `${index > 0 ? ', ' : ''}${member}`;
    })
    .join('');
}

export class Database {
  readonly path: string;
  private readonly byUuid = new Map<string, Row>();
  private readonly byTable = new Map<string, Map<string, Row>>();

  constructor(
    host: string,
    readonly schema: Schema,
    tables: HostRows['tables'],
  ) {
    this.path = `ovs:${host}`;
    for (const [table, rows] of Object.entries(tables)) for (const row of rows) this.put({ ...row, table });
  }

  put(row: Row): void {
    this.byUuid.set(row.uuid, row);
    this.byTable.set(row.table, (this.byTable.get(row.table) ?? new Map<string, Row>()).set(row.uuid, row));
  }

  get size(): number {
    return this.byUuid.size;
  }

  row(uuid: Datum | undefined): Row | undefined {
    return typeof uuid === 'string' ? this.byUuid.get(uuid) : undefined;
  }

  rows(table: string): Row[] {
    return [...(this.byTable.get(table)?.values() ?? [])];
  }

  column(table: string, name: string): Column | undefined {
    return own(own(this.schema.tables, table)?.columns, name);
  }

  nameColumn(table: string): string | undefined {
    return own(this.schema.tables, table)?.nameColumn;
  }

  /** The rows that a column refers to. */
  referred(row: Row | undefined, column: string): Row[] {
    return textsAt(row, column).flatMap((uuid) => this.row(uuid) ?? []);
  }

  /** The rows of a table that refer to `row` in a column. */
  referring(table: string, column: string, row: Row): Row[] {
    return this.rows(table).filter((each) => textsAt(each, column).includes(row.uuid));
  }

  /** A row that the tray deletes gives way to one that it adds under the same name. */
  named(table: string, name: string, among = this.rows(table)): Row | undefined {
    const found = among.filter((row) => row.uuid === name || this.nameOf(row) === name);
    return found.find(({ staged }) => staged !== 'removed') ?? found[0];
  }

  nameOf(row: Row): string {
    const name = textAt(row, this.nameColumn(row.table) ?? 'name');
    return name || `${row.table} ${isUuid(row.uuid) ? row.uuid.slice(0, 8) : '(new)'}`;
  }

  sorted(rows: readonly Row[]): Row[] {
    return rows.toSorted((a, b) => compareText(this.nameOf(a), this.nameOf(b)));
  }

  /** How a job refers to the row. One that is only in the tray has no UUID yet, so it needs a name. */
  referenceTo(row: Row): string | undefined {
    return isUuid(row.uuid) ? row.uuid : textAt(row, this.nameColumn(row.table) ?? '') || undefined;
  }

  /** A column's value in a line, with references by name. */
  wordsAt(row: Row, place: string): string {
    const [name = '', key] = place.split(',');
    const [column, datum] = [this.column(row.table, name), datumAt(row, place)];
    const word = (atom: Atom): string => {
      const referred = (column?.value ?? column?.key)?.refTable && this.row(atom);
      return referred ? this.nameOf(referred) : String(atom);
    };
    if (column?.shape === 'map' && key === undefined)
      return pairsOf(datum)
        .map(([each, value]) => `${each}=${word(value)}`)
        .join(', ');
    if (column?.shape === 'set' && column.key.type === 'integer') return formatRanges(atomsOf(datum));
    return atomsOf(datum).map(word).join(', ');
  }
}
