/** A small Open vSwitch database in memory, and jobs' edits on it. */
import { editsOf, isEdit } from '../../config/request.ts';
import { changesIn } from '../../ovsdb/changes.ts';
import { Graph } from '../../ovsdb/graph.ts';
import { pairsOf } from '../../ovsdb/schema.ts';
import { readSchema } from '../../ovsdb/wire.ts';
import { checkRows } from './checks.ts';
import { DatabaseEditor } from './editor.ts';

const ref = (refTable: string, refType = 'strong') => ({ type: 'uuid', refTable, refType });
const many = (key: unknown, more = {}) => ({ type: { key, min: 0, max: 'unlimited', ...more } });
const optional = (key: unknown) => many(key, { max: 1 });
const texts = many('string', { value: 'string' });
const numbered = (table: string) => many('integer', { value: ref(table) });
const named = (columns: object) => ({ columns: { name: { type: 'string' }, ...columns }, indexes: [['name']] });
const schema = readSchema({
  name: 'Open_vSwitch',
  tables: {
    Open_vSwitch: { isRoot: true, maxRows: 1, columns: { bridges: many(ref('Bridge')), other_config: texts } },
    Bridge: named({
      ports: many(ref('Port')),
      watched: many(ref('Port', 'weak')),
      mirrors: many(ref('Mirror')),
      controller: many(ref('Controller')),
      stp_enable: { type: 'boolean' },
      rstp_enable: { type: 'boolean' },
      datapath_id: { ...optional('string'), ephemeral: true },
      datapath_type: { type: 'string' },
      fail_mode: optional('string'),
      protocols: many('string'),
      flow_tables: numbered('Flow_Table'),
      sflow: optional(ref('sFlow')),
      other_config: texts,
      external_ids: texts,
    }),
    Mirror: named({
      select_src_port: many(ref('Port', 'weak')),
      select_dst_port: many(ref('Port', 'weak')),
      output_port: many(ref('Port', 'weak'), { max: 1 }),
      output_vlan: many('integer', { max: 1 }),
      select_all: { type: 'boolean' },
      select_vlan: many('integer'),
      snaplen: optional('integer'),
    }),
    Controller: { columns: { target: { type: 'string' }, inactivity_probe: optional('integer') } },
    Port: named({
      interfaces: many(ref('Interface'), { min: 1 }),
      tag: many('integer', { max: 1 }),
      trunks: many('integer'),
      protected: { type: 'boolean' },
      ids: many('string', { value: 'string' }),
      qos: many(ref('QoS'), { max: 1 }),
    }),
    Interface: named({
      type: { type: 'string' },
      options: texts,
      ofport: optional('integer'),
      ofport_request: optional('integer'),
      mtu_request: optional('integer'),
      ingress_policing_rate: { type: 'integer' },
      mac_in_use: { ...optional('string'), ephemeral: true },
      external_ids: texts,
    }),
    Flow_Table: { columns: { name: optional('string'), flow_limit: optional('integer') } },
    sFlow: { columns: { targets: many('string') } },
    Future: { isRoot: true, columns: { level: { type: 'integer' } } },
    QoS: { isRoot: true, columns: { rate: { type: 'integer' } } },
  },
});

export const settled = (graph: Graph) =>
  new Graph(
    schema,
    new Map(Object.keys(schema.tables).flatMap((table) => graph.rowsOf(table).map((entry) => [entry.uuid, entry]))),
  );

export function edited(before: Graph, ...requests: object[]): Graph {
  const graph = settled(before);
  const editor = new DatabaseEditor(graph);
  for (const edit of requests.flatMap((request) => [...editsOf(request)]).filter(isEdit))
    editor.edit({ host: 'h', steps: edit.params.path.split(',') }, edit);
  editor.finish();
  checkRows('h', graph, changesIn(graph));
  return graph;
}

/** As ovs-vswitchd would leave it: with the datapath IDs and port numbers that were asked for. */
export function running(given: Graph): Graph {
  const graph = settled(given);
  for (const { uuid, row } of graph.rowsOf('Bridge'))
    graph.setColumn(uuid, 'datapath_id', new Map(pairsOf(row.other_config)).get('datapath-id'));
  for (const { uuid, row } of graph.rowsOf('Interface')) graph.setColumn(uuid, 'ofport', row.ofport_request);
  return settled(graph);
}

export const empty = new Graph(schema, new Map([['root', { uuid: 'root', table: 'Open_vSwitch', row: {} }]]));
