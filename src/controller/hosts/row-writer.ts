/** Puts the values that a job gives into rows: whole rows with all that they hold, and single columns. */
import { JobError } from '../../config/errors.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { type Atom, atomsOf, type BaseType, type Datum, own, pairsOf } from '../../ovsdb/schema.ts';
import { isHidden, isSecret } from '../../ovsdb/secrets.ts';
import { escapeName, rowStep } from '../../ovsdb/steps.ts';
import { childTable, defaultOf, isPart } from '../../ovsdb/tree.ts';
import { datumOf, entriesOf, isRecord, isUuid, mapOf, membersOf } from '../../ovsdb/values.ts';
import { at, atomAt, type Cell, cellOf, datumAt, findRow, noSuchRow, type RowSpot, rowBelow } from './locate.ts';

export function refuseStatus({ path, column }: Cell): void {
  if (column.status) throw new JobError(path, 'Open vSwitch writes this column, so a job cannot');
}

export class RowWriter {
  /** Rows that the job did not ask for by name, such as a new port's interface. It may still `add` them. */
  readonly implied = new Set<string>();
  /** Rows that have been referred to before they were made, each with the UUID that it will get. */
  private readonly promised = new Map<string, Pick<RowSpot, 'path' | 'table' | 'label'> & { uuid: string }>();

  constructor(private readonly graph: Graph) {}

  requirePromises(): void {
    for (const promise of this.promised.values()) throw noSuchRow(this.graph, promise);
  }

  /** Makes the row, or makes it equal to the value. The caller sees to it that something holds it. */
  putRow({ path, table, label, entry: old }: RowSpot, value: unknown): string {
    if (!isRecord(value)) throw new JobError(path, 'the value must be a JSON object');
    const { nameColumn } = this.graph.table(table);
    const isNamed =
      nameColumn !== undefined && label !== '' && (old ? this.graph.nameOf(old) === label : !isUuid(label));
    if (isNamed && (value[nameColumn] ?? label) !== label)
      throw new JobError(`${path},${nameColumn}`, `differs from the name in the path, '${label}'`);
    const oldName = old && nameColumn !== undefined && label !== '' ? this.graph.nameOf(old) : undefined;
    const name = isNamed ? label : oldName;
    const fields = nameColumn && name !== undefined ? { [nameColumn]: name, ...value } : value;
    const entry = old ?? this.create(table, own(fields, nameColumn ?? ''));
    this.implied.delete(entry.uuid);
    this.fill(path, entry, fields);
    return entry.uuid;
  }

  /** What a column is to hold. Rows that are given inline take the place of those in `current` that are its parts. */
  read(cell: Cell, given: unknown, current?: Datum): Datum | undefined {
    const { path, column } = cell;
    const { key, value } = column;
    if (!value) {
      const replaced = typeof current === 'object' ? undefined : current;
      const atoms = membersOf(given).map((member) => this.atom(cell, path, key, member, replaced));
      if (column.max === 1 && atoms.length > 1) throw new JobError(path, 'takes one value');
      return datumOf(column, atoms) ?? defaultOf(column);
    }
    const held = new Map(pairsOf(current));
    const pairs = at(path, () => entriesOf(given)).map(([word, member]) => {
      const place = `${path},${escapeName(word)}`;
      const name = String(this.atom(cell, place, key, word));
      const keeps = isSecret(name) && isHidden(member);
      if (keeps && !held.has(name))
        throw new JobError(place, 'there is no secret here to keep; give the secret itself');
      return [name, this.atom(cell, place, value, keeps ? held.get(name) : member, held.get(name))] as const;
    });
    return mapOf(pairs);
  }

  /** Adds a row to what a cell holds. */
  hold(cell: Cell, uuid: string): void {
    this.graph.setColumn(cell.uuid, cell.name, datumOf(cell.column, [uuid, ...atomsOf(datumAt(this.graph, cell))]));
  }

  private create(table: string, name: unknown): Entry {
    const key = `${table} ${name}`;
    const uuid = this.promised.get(key)?.uuid ?? crypto.randomUUID();
    this.promised.delete(key);
    const entry = { uuid, table, row: {} };
    this.graph.put(entry);
    return entry;
  }

  private fill(path: string, entry: Entry, fields: Readonly<Record<string, unknown>>): void {
    const { graph } = this;
    const given = new Map<string, Datum | undefined>();
    const children = new Map<string, string[]>();
    for (const [word, value] of Object.entries(fields)) {
      if (word.includes(':')) {
        this.putChild(rowBelow(graph, path, entry, word), value ?? {}, children);
        continue;
      }
      const cell = cellOf(graph, path, entry, word);
      refuseStatus(cell);
      given.set(word, this.read(cell, value, own(entry.row, word)));
    }
    for (const [name, column] of Object.entries(graph.table(entry.table).columns)) {
      if (column.status) continue;
      const held = children.get(name);
      const datum = held ? datumOf(column, [...held, ...atomsOf(given.get(name))]) : given.get(name);
      graph.setColumn(entry.uuid, name, datum ?? defaultOf(column));
    }
    this.complete(path, entry);
  }

  private putChild(spot: RowSpot, value: unknown, children: Map<string, string[]>): void {
    if (!spot.holder) throw new JobError(spot.path, 'give it in the column that refers to it, under its key');
    const siblings = children.get(spot.holder.name) ?? [];
    siblings.push(this.putRow(spot, value));
    children.set(spot.holder.name, siblings);
  }

  /** As ovs-vsctl does: a port has an interface, and a bridge has a local port. `old` is the row before it was set. */
  private complete(path: string, old: Entry): void {
    const { graph } = this;
    const entry = graph.get(old.uuid) ?? old;
    const name = graph.nameOf(entry) ?? '';
    const imply = (table: string): void => {
      const spot = rowBelow(graph, path, entry, rowStep(table, name));
      const uuid = this.putRow(spot, {});
      if (spot.holder) this.hold(spot.holder, uuid);
      this.implied.add(uuid);
    };
    if (entry.table === 'Port' && !entry.row.interfaces) {
      if (old.row.interfaces) graph.setColumn(entry.uuid, 'interfaces', old.row.interfaces);
      else imply('Interface');
    }
    if (entry.table !== 'Bridge') return;
    const localOf = (bridge: Entry): Entry | undefined =>
      graph.membersOf(bridge, 'ports').find(({ row }) => row.name === name);
    const former = localOf(old);
    if (former) this.hold(cellOf(graph, path, entry, 'ports'), former.uuid);
    else if (!graph.base.has(entry.uuid) && !localOf(entry)) imply('Port');
    for (const { uuid, row } of graph.named('Interface', name))
      if (!row.type) graph.setColumn(uuid, 'type', 'internal');
  }

  private atom(cell: Cell, path: string, type: BaseType, given: unknown, replaced?: Atom): Atom {
    const { graph } = this;
    const { refTable: table } = type;
    if (!table) return atomAt(path, type, given);
    const { nameColumn } = graph.table(table);
    const isChild = childTable(graph, cell.column) !== undefined;
    if (isRecord(given)) {
      if (type.weak) throw new JobError(path, `expected the name or UUID of a ${table} that exists`);
      const old = isChild
        ? findRow(graph, path, table, String(own(given, nameColumn ?? '')), cell.uuid)
        : graph.get(replaced);
      const entry = old && (isChild || isPart(graph, old, cell.column)) ? old : undefined;
      return this.putRow({ path, table, label: '', entry }, given);
    }
    if (typeof given !== 'string' || given === '')
      throw new JobError(path, `expected the name or UUID of a ${table}, or a new one as a JSON object`);
    const held = findRow(graph, path, table, given, cell.uuid);
    if (held) return held.uuid;
    // A controller or a manager is no more than its target, and is not shared.
    if (nameColumn === 'target' && !isUuid(given)) return this.putRow({ path, table, label: given }, {});
    return findRow(graph, path, table, given)?.uuid ?? this.promise(path, table, given);
  }

  private promise(path: string, table: string, label: string): string {
    const key = `${table} ${label}`;
    const promise = this.promised.get(key) ?? { path, table, label, uuid: crypto.randomUUID() };
    this.promised.set(key, promise);
    return promise.uuid;
  }
}
