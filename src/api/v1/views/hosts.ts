/** Open vSwitch hosts and their rows as v1 shows them. */

import { runDirectoryOf } from '../../../config/hosts.ts';
import { formatListener, listenCommand, OPENFLOW_PORT, parseListener } from '../../../config/listeners.ts';
import { parsePrefix } from '../../../config/prefix.ts';
import { controllersOf, dpidOf, interfacesOf } from '../../../controller/hosts/bridges.ts';
import type { Host } from '../../../controller/hosts/hosts.ts';
import { rowPath } from '../../../controller/hosts/locate.ts';
import { isCaptureName } from '../../../controller/switches/capture-ports.ts';
import type { Entry, Graph } from '../../../ovsdb/graph.ts';
import { atomsOf, type Datum, pairsOf } from '../../../ovsdb/schema.ts';
import { concealed } from '../../../ovsdb/secrets.ts';
import type { State } from '../../state.ts';
import type * as v1 from '../contract/hosts.ts';

const textOf = (datum: Datum | undefined): string | undefined => (typeof datum === 'string' ? datum : undefined);

export function hostViews(controller: State): v1.Host[] {
  return controller.hosts.list().map((host) => hostView(controller, host));
}

function freePort(graph: Graph, bridge: Entry): number {
  const all = graph.rowsOf('Bridge').sort((a, b) => String(a.row.name).localeCompare(String(b.row.name)));
  const portsOf = (one: Entry): number[] =>
    controllersOf(graph, one).flatMap((target) => parseListener(target)?.port ?? []);
  const taken = new Set(all.flatMap(portsOf));
  // Each bridge without a listener is offered a port of its own, so that all the commands can be run together.
  const place = all.slice(0, all.indexOf(bridge)).filter((one) => portsOf(one).length === 0).length;
  const ports = Array.from({ length: taken.size + place + 1 }, (_, index) => OPENFLOW_PORT + index);
  return ports.filter((port) => !taken.has(port))[place] ?? 0;
}

function unattachedView(
  { hosts }: State,
  host: Host,
  graph: Graph,
  bridge: Entry,
): v1.Host['bridges'][number]['unattached'] {
  const { attributes, link } = host;
  const why = hosts.bridgeLines.whyNotDialled(host, graph, bridge);
  if (link.peer === undefined || !dpidOf(bridge) || hosts.bridgeLines.hasListener(host, graph, bridge)) return { why };
  const address = parsePrefix(link.peer) ? link.peer : undefined;
  const listener = { tls: /^p?ssl:/.test(attributes.target), port: freePort(graph, bridge), address };
  return { why, listener: formatListener(listener), command: listenCommand(String(bridge.row.name), listener) };
}

export function hostView(state: State, host: Host): v1.Host {
  const { hosts, network } = state;
  const { name, attributes, given, link } = host;
  const { graph, client, since, error, changes } = link;
  const root = graph?.root?.row;
  const lasting = graph?.rowsOf('Bridge').filter(({ row }) => !isCaptureName(String(row.name)));
  const bridges =
    graph &&
    lasting?.map((bridge) => {
      const dpid = dpidOf(bridge);
      const { connected: held = false, profile } = network.switches.get(dpid ?? '') ?? {};
      return {
        name: String(bridge.row.name),
        dpid,
        held,
        observed: profile?.observed,
        unattached: attributes.observe && !held ? unattachedView(state, host, graph, bridge) : undefined,
        dialled: attributes.dial?.includes(String(bridge.row.name)) ?? false,
        controllers: controllersOf(graph, bridge),
        ports: atomsOf(bridge.row.ports).length,
        errors: interfacesOf(graph, bridge).filter(({ row }) => row.error).length,
      };
    });
  return {
    name,
    target: attributes.target,
    description: attributes.description,
    control: attributes.control,
    runDirectory: runDirectoryOf(attributes),
    observe: attributes.observe,
    given: given || undefined,
    connected: link.live !== undefined,
    since,
    error,
    changes,
    ovsVersion: textOf(root?.ovs_version),
    schemaVersion: client?.schema.version,
    hostname: textOf(new Map(pairsOf(root?.external_ids)).get('hostname')),
    weftTarget: weftTargetFor(attributes.target, hosts.openflowTarget),
    bridges: bridges?.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })) ?? [],
  };
}

/** Only a host on this machine reaches Weft on loopback, and a wildcard does not say which address another should use. */
function weftTargetFor(host: string, openflow: string | undefined): string | undefined {
  const isLocal = /^(p?unix:|p(tcp|ssl):\d*$)|:(127\.[\d.]+|localhost|\[::1\])(:|$)/.test(host);
  const local = openflow?.replace(/:(0\.0\.0\.0|\[::\]):/, ':127.0.0.1:');
  return isLocal || !/:(127\.[\d.]+|\[::1\]):/.test(local ?? '') ? local : undefined;
}

export function rowsView({ name, link }: Host, graph: Graph, tables: readonly string[]): v1.HostRows {
  const rowsOf = (table: string): v1.HostRow[] =>
    graph.rowsOf(table).map((entry) => ({
      uuid: entry.uuid,
      path: rowPath(name, graph, entry),
      columns: concealed((link.client?.entries.get(entry.uuid) ?? entry).row),
    }));
  return { changes: link.changes, tables: Object.fromEntries(tables.map((table) => [table, rowsOf(table)])) };
}
