/** Settings that fit the schema, but that ovs-vswitchd passes over with no more than a line in its log; and new listeners. */
import { parseListener, whoCouldReach } from '../../config/listeners.ts';
import type { RowChange } from '../../ovsdb/changes.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf } from '../../ovsdb/schema.ts';
import { rowPath } from './locate.ts';

/** Whether a target is whole is left to Open vSwitch; without one of these it knows no way to connect. */
const METHOD = /^p?(tcp|ssl|unix):/;

function ofMirror(graph: Graph, mirror: Entry): string[] {
  const bridge = graph.get(graph.strongHolds(mirror.uuid)[0]?.holder);
  const ports = new Set(atomsOf(bridge?.row.ports));
  const strangers = ['select_src_port', 'select_dst_port', 'output_port'].flatMap((column) =>
    graph
      .membersOf(mirror, column)
      .filter(({ uuid }) => !ports.has(uuid))
      .map((port) => `${column} ${graph.nameOf(port)} is on another bridge, so Open vSwitch ignores it`),
  );
  const [hasPort, hasVlan] = [mirror.row.output_port !== undefined, mirror.row.output_vlan !== undefined];
  if (hasPort !== hasVlan) return strangers;
  const output = hasPort
    ? 'it has an output_port, so Open vSwitch ignores its output_vlan'
    : 'it has neither output_port nor output_vlan, so it copies nothing';
  return [...strangers, output];
}

function ofRow(graph: Graph, entry: Entry, { after }: RowChange): string[] {
  const { table, row } = entry;
  if (table === 'Mirror') return ofMirror(graph, entry);
  if (table === 'Bridge' && row.stp_enable && row.rstp_enable && (after?.stp_enable || after?.rstp_enable))
    return ['STP and RSTP are both enabled, so Open vSwitch runs only RSTP'];
  const listener = table === 'Controller' && parseListener(String(after?.target));
  if (listener) return [whoCouldReach(listener)];
  const connects = table === 'Controller' || table === 'Manager';
  return connects && after?.target !== undefined && !METHOD.test(String(after.target))
    ? ['it will never connect; a target starts with tcp:, ssl:, unix:, ptcp:, pssl: or punix:']
    : [];
}

/** Warnings, not errors: a later job may complete what this one begins. */
export function ignoredSettingsIn(host: string, graph: Graph, changes: readonly RowChange[]): string[] {
  return changes.flatMap((change) => {
    const entry = graph.get(change.uuid);
    return entry ? ofRow(graph, entry, change).map((why) => `${rowPath(host, graph, entry)}: ${why}`) : [];
  });
}
