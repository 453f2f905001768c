/** The rows that a capture adds to a host's database. Each is marked, so that any Weft can tell what is left over. */
import { changesIn } from '../../ovsdb/changes.ts';
import type { Client } from '../../ovsdb/client.ts';
import { type Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf, type Datum, own, pairsOf, type Row } from '../../ovsdb/schema.ts';
import { mapOf } from '../../ovsdb/values.ts';
import type { Clock } from '../../runtime/clock.ts';
import { APPLY_WAIT_MS, applied, write } from '../hosts/applying.ts';
import { CAPTURE_PREFIX, isCaptureName } from '../switches/capture-ports.ts';

/** As the switch sees it: `in` is what the port's station sends. */
export type Direction = 'in' | 'out';

/**
 * Each direction has a port of its own. No mirror sends to `stray`: what comes by that has reached the other two in the
 * same way, by an action such as FLOOD, and is no copy.
 */
export type Outlet = Direction | 'stray';
export const OUTLETS: readonly Outlet[] = ['in', 'out', 'stray'];

export interface Mark {
  readonly id: string;
  /** The Weft that made it. The two of a pair are one. */
  readonly owner: string;
  /** From then on any Weft may remove it. */
  readonly until: number;
}

const KEYS = { id: 'weft-capture', owner: 'weft-capture-owner', until: 'weft-capture-until' } as const;
const TABLES = ['Mirror', 'Port', 'Bridge'];

export const outletName = (id: string, outlet: Outlet): string => `${CAPTURE_PREFIX}${id}${outlet[0]}`;

export function textIn({ row }: Pick<Entry, 'row'>, column: string, key: string): string | undefined {
  return pairsOf(own(row, column))
    .find(([name]) => name === key)?.[1]
    .toString();
}

export function texts(pairs: Readonly<Record<string, string | number>>): Datum {
  return mapOf(Object.entries(pairs).map(([key, value]) => [key, String(value)])) ?? {};
}

export function markedIn(graph: Graph): (Mark & { readonly entry: Entry })[] {
  return TABLES.flatMap((table) => graph.rowsOf(table)).flatMap((entry) => {
    const [id, owner, until] = Object.values(KEYS).map((key) => textIn(entry, 'external_ids', key));
    return id && owner && until && isCaptureName(String(entry.row.name))
      ? { entry, id, owner, until: Date.parse(until) }
      : [];
  });
}

/** Adds a capture's rows to a copy of the database. */
export class MarkedRows {
  constructor(
    readonly graph: Graph,
    readonly mark: Mark,
  ) {}

  add(table: string, row: Row, holder?: Entry, column = ''): Entry {
    const { graph, mark } = this;
    const marks = { [KEYS.id]: mark.id, [KEYS.owner]: mark.owner, [KEYS.until]: new Date(mark.until).toISOString() };
    const entry = { uuid: crypto.randomUUID(), table, row: { ...row, external_ids: texts(marks) } };
    graph.put(entry);
    if (holder)
      graph.setColumn(holder.uuid, column, [...atomsOf(own(graph.get(holder.uuid)?.row, column)), entry.uuid].sort());
    return entry;
  }

  addPort(bridge: Entry, name: string, device: Row, settings: Row = {}): Entry {
    const { uuid } = this.add('Interface', { name, ...device });
    return this.add('Port', { name, interfaces: [uuid], ...settings }, bridge, 'ports');
  }

  /**
   * Open vSwitch floods nothing by NORMAL to a mirror's output, and drops all that comes in by it. With the VLAN
   * settings of the source, a copy has the tags that the frame has on the wire.
   */
  addOutlet(bridge: Entry, { row }: Entry, outlet: Outlet, device: Row): void {
    const name = outletName(this.mark.id, outlet);
    const vlans = Object.entries(row).filter(([column]) => column === 'tag' || column === 'vlan_mode');
    const { uuid } = this.addPort(bridge, name, device, { ...Object.fromEntries(vlans), protected: true });
    this.add('Mirror', { name, output_port: uuid }, bridge, 'mirrors');
  }
}

/**
 * Open vSwitch 3.1 goes on with its cached flows after a change of a mirror, so running traffic would not be copied. A
 * change of a port makes it look at them again, which is why an outlet is `protected` until now.
 */
export function openOutlets(graph: Graph, id: string): void {
  for (const { uuid } of OUTLETS.flatMap((outlet) => graph.named('Port', outletName(id, outlet))))
    graph.setColumn(uuid, 'protected', false);
}

/** Makes an edit in one transaction, and waits until ovs-vswitchd has applied it. */
export async function change(
  clock: Clock,
  client: Client,
  { host, comment }: { readonly host: string; readonly comment: string },
  edit: (graph: Graph) => void,
): Promise<void> {
  const graph = new Graph(client.schema, client.entries);
  edit(graph);
  graph.collect();
  const committed = await write(client, { host, rows: changesIn(graph), comment: `weft: ${comment}`, onClash: 'fail' });
  if (committed && !(await applied(clock, client, committed)))
    throw new Error(`ovs-vswitchd did not apply the change within ${APPLY_WAIT_MS / 1000} s; is it running?`);
}
