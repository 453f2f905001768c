/** `add`, `delete` and `set` on a host's rows, columns and keys. */
import { JobError, someOf } from '../../config/errors.ts';
import type { DatabasePath } from '../../config/hosts.ts';
import type { Edit } from '../../config/request.ts';
import { type Entry, type Graph, ROOT_TABLE } from '../../ovsdb/graph.ts';
import { type Atom, atomsOf, type Datum, own, pairsOf } from '../../ovsdb/schema.ts';
import { HIDDEN, isSecret } from '../../ovsdb/secrets.ts';
import { escapeName, rowStep } from '../../ovsdb/steps.ts';
import { childTable, defaultOf, labelOf, settingsOf } from '../../ovsdb/tree.ts';
import { datumOf, isRecord, isUuid, mapOf, membersOf } from '../../ovsdb/values.ts';
import { atomAt, type Cell, datumAt, findRow, locate, noSuchRow, type RowSpot } from './locate.ts';
import { RowWriter, refuseStatus } from './row-writer.ts';

export class DatabaseEditor {
  readonly warnings: string[] = [];
  private readonly writer: RowWriter;
  /** Rows of root tables, such as QoS, that have lost a reference. A later edit may give them another. */
  private readonly orphans: string[] = [];

  constructor(private readonly graph: Graph) {
    this.writer = new RowWriter(graph);
  }

  edit(path: DatabasePath, edit: Edit): void {
    const spot = locate(this.graph, path);
    if ('table' in spot) this.editRow(spot, edit);
    else {
      refuseStatus(spot);
      const datum = spot.key === undefined ? this.edited(spot, edit) : this.withKey(spot, spot.key, edit);
      this.graph.setColumn(spot.uuid, spot.name, datum ?? defaultOf(spot.column));
    }
    for (const uuid of this.graph.collect()) this.orphans.push(uuid);
  }

  finish(): void {
    this.writer.requirePromises();
    this.graph.collect(this.orphans.splice(0));
  }

  private editRow(spot: RowSpot, { method, params }: Edit): void {
    const { graph, writer } = this;
    const { path, table, entry, holder } = spot;
    if (method === 'delete') {
      if (!entry) throw noSuchRow(graph, spot);
      if (params.value != null) throw new JobError(path, 'deleting a row takes no value');
      if (table === ROOT_TABLE) throw new JobError(path, 'a database cannot be without this row');
      graph.remove(entry.uuid);
      return;
    }
    if (method === 'add' && entry && !writer.implied.has(entry.uuid)) {
      if (params.ok_if_exists) return;
      throw new JobError('', `'${path}' already exists`, 'exists');
    }
    if (!entry) this.requireRoom(spot);

    const uuid = writer.putRow(spot, params.value ?? {});
    if (!entry && holder) writer.hold(holder, uuid);
    if (entry && graph.base.has(uuid)) this.warnOfLosses(path, entry);
  }

  /** Whoever comes from `ovs-vsctl set` expects the rest of a row to stay. */
  private warnOfLosses(path: string, old: Entry): void {
    const { graph } = this;
    const now = graph.get(old.uuid) ?? old;
    const lost = settingsOf(graph, old).flatMap(([name, column]) => {
      if (!childTable(graph, column)) return own(now.row, name) === defaultOf(column) ? [name] : [];
      const kept = new Set(atomsOf(own(now.row, name)));
      const gone = graph.membersOf(old, name).filter(({ uuid }) => !kept.has(uuid));
      return gone.map((row) => rowStep(row.table, graph.nameOf(row) ?? row.uuid));
    });
    if (lost.length === 0) return;
    this.warnings.push(
      `${path}: 'set' replaces the whole row, so it loses ${someOf(lost)}; to change one column, put that in the path`,
    );
  }

  private requireRoom(spot: RowSpot): void {
    const { path, table, label, holder } = spot;
    const { isRoot, nameColumn, maxRows } = this.graph.table(table);
    const isNew = nameColumn ? !isUuid(label) : label === (maxRows === 1 ? '.' : 'new');
    if (!isNew && !nameColumn && !isUuid(label))
      throw new JobError(path, `a ${table} has no name; give a UUID, or '${maxRows === 1 ? '.' : 'new'}' to make one`);
    if (!isNew) throw noSuchRow(this.graph, spot);
    if (!holder && !isRoot)
      throw new JobError(path, `a ${table} cannot stand alone; add it at the row or column that is to hold it`);
    if (holder?.column.max === 1 && datumAt(this.graph, holder) !== undefined)
      throw new JobError(holder.path, "is already set; use 'set' to change it", 'exists');
  }

  private edited(cell: Cell, { method, params: { value } }: Edit): Datum | undefined {
    const { path, column } = cell;
    const current = datumAt(this.graph, cell);
    const isSet = current !== undefined && current !== defaultOf(column);
    if (method === 'delete') {
      if (!isSet) throw new JobError(path, 'is not set', 'missing');
      if (value == null) return undefined;
      return column.value ? this.withoutKeys(cell, current, value) : this.withoutMembers(cell, current, value);
    }
    if (value === undefined) throw new JobError(path, `'${method}' needs a value`);
    if (method === 'set' || !isSet) return this.writer.read(cell, value, current);
    if (column.max === 1) this.refuseAgain(path, atomsOf(current)[0], "; use 'set' to change it");
    const added = this.writer.read(cell, value);
    if (column.value) {
      const held = new Map(pairsOf(current));
      for (const [key] of pairsOf(added)) {
        const shown = isSecret(key) && held.has(key) ? HIDDEN : held.get(key);
        this.refuseAgain(`${path},${escapeName(key)}`, shown, "; use 'set' to change it");
      }
      return mapOf([...held, ...pairsOf(added)]);
    }
    const held = new Set(atomsOf(current));
    this.refuseAgain(
      path,
      atomsOf(added).find((atom) => held.has(atom)),
    );
    return datumOf(column, [...held, ...atomsOf(added)]);
  }

  private withKey(cell: Cell, key: string, { method, params: { path, value } }: Edit): Datum | undefined {
    const current = datumAt(this.graph, cell);
    const pair = Object.fromEntries([[key, value]]);
    if (method === 'delete') return this.withoutKeys(cell, current, value == null ? key : pair);
    if (method === 'add') return this.edited(cell, { method, params: { path, value: pair } });
    const others = pairsOf(current).filter(([other]) => other !== key);
    return mapOf([...others, ...pairsOf(value === null ? undefined : this.writer.read(cell, pair, current))]);
  }

  /** By their keys, or by keys and the values that they must have. */
  private withoutKeys(cell: Cell, current: Datum | undefined, given: unknown): Datum | undefined {
    const left = new Map(pairsOf(current));
    const named = isRecord(given) ? Object.entries(given) : membersOf(given).map((key) => [key, undefined]);
    for (const [word, value] of named) {
      const key = String(atomAt(cell.path, cell.column.key, word));
      const path = `${cell.path},${escapeName(key)}`;
      if (!left.has(key)) throw new JobError(path, 'is not set', 'missing');
      // To compare a secret would let a preview test guesses.
      if (value !== undefined && !isSecret(key) && this.existing(cell, value) !== left.get(key))
        throw new JobError(path, `does not have the value ${JSON.stringify(value)}`, 'missing');
      left.delete(key);
    }
    return mapOf([...left]);
  }

  private withoutMembers(cell: Cell, current: Datum | undefined, given: unknown): Datum | undefined {
    const left = new Set<Atom | undefined>(atomsOf(current));
    for (const member of membersOf(given)) {
      if (!left.delete(this.existing(cell, member)))
        throw new JobError(cell.path, `does not have the value ${JSON.stringify(member)}`, 'missing');
    }
    return datumOf(
      cell.column,
      atomsOf(current).filter((atom) => left.has(atom)),
    );
  }

  /** A value as the column would hold it, without making any row. */
  private existing({ path, uuid, column }: Cell, given: unknown): Atom | undefined {
    const type = column.value ?? column.key;
    if (!type.refTable) return atomAt(path, type, given);
    return findRow(this.graph, path, type.refTable, String(given), type.weak ? undefined : uuid)?.uuid;
  }

  private refuseAgain(path: string, held: Atom | undefined, advice = ''): void {
    if (held === undefined) return;
    const row = this.graph.get(held);
    throw new JobError(
      path,
      `already has the value ${JSON.stringify(row ? labelOf(this.graph, row) : held)}${advice}`,
      'exists',
    );
  }
}
