/** What must hold for a host and for its rows at a job's end, and what only an admin may change. */
import { attributesOf, differingKeys } from '../../config/changes.ts';
import { JobError, unknownWord } from '../../config/errors.ts';
import { ADMIN_TABLES, type HostAttributes, runDirectoryOf } from '../../config/hosts.ts';
import { type Change, type ConfigReader, listObjects } from '../../config/tree.ts';
import { hasUniqueNames, isSameDatum, type RowChange } from '../../ovsdb/changes.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf, own, pairsOf } from '../../ovsdb/schema.ts';
import { childTable } from '../../ovsdb/tree.ts';
import { checkCount } from '../../ovsdb/values.ts';
import { neighbourWith } from './bridges.ts';
import { at, atomAt, rowPath } from './locate.ts';

/** Keys of `options` and `other_config` whose values are sockets, files or programs' arguments. */
const PATH_KEY =
  /^(p?stream|.*pcap|.*[-_](path|dir|file)|dpdk-(extra|devargs)|certificate|private_key|(ca|remote)_cert)$/;

function requireAdmin(admin: boolean, place: string, what: string): void {
  if (!admin) throw new JobError(place, `only an admin may ${what}`);
}

export function requireHostRights(admin: boolean, { name, before, after }: Change): void {
  if (!before || !after) requireAdmin(admin, name, `${before ? 'delete' : 'add'} a host`);
  const [attribute] = differingKeys(before, after).filter((key) => key !== 'description');
  if (attribute) requireAdmin(admin, `${name},${attribute}`, 'change how a host is reached');
}

export function checkHosts(config: ConfigReader, changes: readonly Change[], admin: boolean): void {
  for (const change of changes.filter(({ parent, name }) => !parent && name.startsWith('ovs:'))) {
    requireHostRights(admin, change);
    const hosts = listObjects(config, '', 'ovs');
    const { target } = attributesOf(change.after);
    const [twin] = [...hosts].find(([name, host]) => host.target === target && `ovs:${name}` !== change.name) ?? [];
    if (twin) throw new JobError(`${change.name},target`, `ovs:${twin} has the same target`, 'exists');
    const host = hosts.get(change.name.slice('ovs:'.length));
    if (host) checkHost(change.name, host);
  }
}

export function checkHost(path: string, host: HostAttributes): void {
  const missing = (['key', 'certificate', 'ca'] as const).find((file) => !host[file]);
  if (missing && /^p?ssl:/.test(host.target))
    throw new JobError(`${path},${missing}`, 'TLS needs a key, a certificate and a ca');
  if (host.dial?.length && runDirectoryOf(host) === undefined)
    throw new JobError(
      `${path},dial`,
      "Weft does not know where this host's sockets are; if it is on this machine, set 'control'",
    );
}

export function requireRowRights(admin: boolean, host: string, graph: Graph, changes: readonly RowChange[]): void {
  if (admin) return;
  for (const { table, uuid, before, after } of changes) {
    const entry = graph.get(uuid);
    const path = entry ? rowPath(host, graph, entry) : `ovs:${host}`;
    if (ADMIN_TABLES.includes(table)) requireAdmin(admin, path, `change the ${table} table`);
    const targets =
      table === 'Controller'
        ? atomsOf(after?.target)
        : graph.membersOf({ table, uuid, row: after ?? {} }, 'controller').flatMap(({ row }) => atomsOf(row.target));
    if (targets.some((target) => !/^(tcp|ssl):/.test(String(target))))
      requireAdmin(admin, path, 'give a controller target that is a socket path or listens');
    for (const column of ['options', 'other_config']) {
      const old = new Map(pairsOf(own(before, column)));
      const [key] =
        pairsOf(own(after, column)).find(([key, value]) => PATH_KEY.test(key) && old.get(key) !== value) ?? [];
      if (key) requireAdmin(admin, `${path},${column},${key}`, 'set a socket or file path');
    }
  }
}

export function checkRows(host: string, graph: Graph, changes: readonly RowChange[]): void {
  const entries = changes.flatMap(({ uuid }) => graph.get(uuid) ?? []);
  for (const table of new Set(entries.map((entry) => entry.table))) checkIndexes(host, graph, table);
  for (const entry of entries) checkRow(host, graph, entry);
  for (const { uuid, table, before, after } of changes) {
    const entry = graph.get(uuid);
    if (entry && table === 'Bridge' && before && after?.datapath_type) checkDatapathType(host, graph, entry);
    if (entry && table === 'Interface' && after?.ofport_request) checkPortNumber(host, graph, entry);
  }
}

/** The bridge would lose its flows before ovs-vswitchd said no. */
function checkDatapathType(host: string, graph: Graph, bridge: Entry): void {
  const [type, known] = [String(bridge.row.datapath_type), atomsOf(graph.root?.row.datapath_types).map(String)];
  if (known.length > 0 && !known.includes(type))
    throw new JobError(`${rowPath(host, graph, bridge)},datapath_type`, unknownWord('datapath type', type, known));
}

/** ovs-vswitchd would move the other interface, at once or with some later change, from under its flows. */
function checkPortNumber(host: string, graph: Graph, entry: Entry): void {
  const number = entry.row.ofport_request;
  const holder = neighbourWith(graph, entry, number);
  if (holder)
    throw new JobError(
      `${rowPath(host, graph, entry)},ofport_request`,
      `${graph.nameOf(holder)} has port number ${number}; give it another ofport_request in the same job`,
      'used',
    );
}

function checkRow(host: string, graph: Graph, entry: Entry): void {
  const path = rowPath(host, graph, entry);
  const old = graph.base.get(entry.uuid);
  for (const [name, column] of Object.entries(graph.table(entry.table).columns)) {
    const datum = own(entry.row, name);
    if (column.status || (old && isSameDatum(datum, own(old.row, name)))) continue;
    const place = `${path},${name}`;
    if (old && !column.mutable) throw new JobError(place, 'cannot be changed; delete the row and add another');
    at(place, () => checkCount(column, atomsOf(datum).length));
    if (column.shape === 'scalar') atomAt(place, column.key, datum);
    if (!hasUniqueNames(graph, childTable(graph, column) ?? '')) continue;
    const shared = graph
      .membersOf(entry, name)
      .find(({ uuid }) => graph.strongHolds(uuid).filter((hold) => hold.column === name).length > 1);
    if (shared) throw new JobError(place, `${graph.nameOf(shared)} already belongs to another ${entry.table}`, 'used');
  }
  if (!old && hasUniqueNames(graph, entry.table) && !graph.nameOf(entry)) throw new JobError(path, 'needs a name');
  if (!old && entry.table === 'Bridge' && /[/\\]/.test(graph.nameOf(entry) ?? ''))
    throw new JobError(path, "a bridge's name cannot have a slash");
}

function checkIndexes(host: string, graph: Graph, table: string): void {
  for (const columns of graph.table(table).indexes) {
    const seen = new Map<string, Entry>();
    for (const entry of graph.rowsOf(table)) {
      const key = JSON.stringify(columns.map((name) => own(entry.row, name)));
      const other = seen.get(key);
      if (other)
        throw new JobError(
          rowPath(host, graph, entry),
          `${rowPath(host, graph, other)} has the same ${columns.join(' and ')}`,
          'exists',
        );
      seen.set(key, entry);
    }
  }
}
