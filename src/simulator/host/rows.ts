/** Changes a host's database as its installer and its hypervisor would. */
import type { Entry } from '../../ovsdb/graph.ts';
import { atomsOf, type Datum, pairsOf } from '../../ovsdb/schema.ts';
import { datumOf, mapOf } from '../../ovsdb/values.ts';
import { columnOf } from '../ovsdb/data.ts';
import { type Columns, type Database, newRow, overlaid } from '../ovsdb/database.ts';
import { tableNamed } from '../ovsdb/transact.ts';
import type { BridgePlan, PortPlan } from './plan.ts';

export function textsOf(datum: Datum | undefined): Map<string, string> {
  return new Map(pairsOf(datum).map(([key, value]) => [key, String(value)]));
}

/** Sets and maps in their one order, so that equal ones look alike. */
function ordered(table: string, columns: Columns): Columns {
  const pairs = Object.entries(columns).map(([name, datum]) => {
    const column = columnOf(tableNamed(table), name);
    return [name, column.value ? mapOf(pairsOf(datum)) : datumOf(column, atomsOf(datum))];
  });
  return Object.fromEntries(pairs);
}

/** One transaction. */
export class RowEdit {
  private readonly rows: Map<string, Entry>;

  constructor(private readonly database: Database) {
    this.rows = new Map(database.rows);
  }

  insert(table: string, columns: Columns): string {
    const uuid = this.database.newUuid();
    this.rows.set(uuid, { uuid, table, row: newRow(table, ordered(table, columns)) });
    return uuid;
  }

  insertBridge({ name, dpid, columns, local, sflow, ports }: BridgePlan): string {
    return this.insert('Bridge', {
      name,
      other_config: { 'datapath-id': dpid },
      ports: [{ name, interface: { type: 'internal', ...local } }, ...ports].map((port) => this.insertPort(port)),
      sflow: sflow && this.insert('sFlow', sflow),
      ...columns,
    });
  }

  addPort(bridge: string, plan: PortPlan): this {
    const port = this.insertPort(plan);
    return this.changePorts((name, ports) => (name === bridge ? [...ports, port] : ports));
  }

  /** The port that has an interface of this name, or that has the name itself. */
  removePort(name: string): this {
    const { graph } = this.database;
    const holders = graph.named('Interface', name).flatMap(({ uuid }) => graph.strongHolds(uuid));
    const doomed = [...holders.map(({ holder }) => holder), ...graph.named('Port', name).map(({ uuid }) => uuid)];
    return this.changePorts((_, ports) => ports.filter((uuid) => !doomed.includes(uuid)));
  }

  commit(): void {
    this.database.commit(this.rows);
  }

  private insertPort({ name, port, interface: columns }: PortPlan): string {
    return this.insert('Port', { name, interfaces: this.insert('Interface', { name, ...columns }), ...port });
  }

  private changePorts(change: (bridge: string, ports: string[]) => string[]): this {
    for (const entry of this.rows.values()) {
      if (entry.table !== 'Bridge') continue;
      const ports = change(String(entry.row.name), atomsOf(entry.row.ports).map(String));
      this.rows.set(entry.uuid, { ...entry, row: overlaid(entry.row, ordered('Bridge', { ports })) });
    }
    return this;
  }
}
