/** A small Open vSwitch database in memory, and jobs' edits on it. */
import { editsOf, isEdit } from '../../config/request.ts';
import { changesIn } from '../../ovsdb/changes.ts';
import { Graph } from '../../ovsdb/graph.ts';
import { readSchema } from '../../ovsdb/wire.ts';
import { checkRows } from './checks.ts';
import { DatabaseEditor } from './editor.ts';

const ref = (refTable: string, refType = 'strong') => ({ type: 'uuid', refTable, refType });
const many = (key: unknown, more = {}) => ({ type: { key, min: 0, max: 'unlimited', ...more } });
const named = (columns: object) => ({ columns: { name: { type: 'string' }, ...columns }, indexes: [['name']] });
const schema = readSchema({
  name: 'Open_vSwitch',
  tables: {
    Open_vSwitch: { isRoot: true, maxRows: 1, columns: { bridges: many(ref('Bridge')) } },
    Bridge: named({
      ports: many(ref('Port')),
      watched: many(ref('Port', 'weak')),
      mirrors: many(ref('Mirror')),
      controller: many(ref('Controller')),
      stp_enable: { type: 'boolean' },
      rstp_enable: { type: 'boolean' },
    }),
    Mirror: named({
      select_src_port: many(ref('Port', 'weak')),
      select_dst_port: many(ref('Port', 'weak')),
      output_port: many(ref('Port', 'weak'), { max: 1 }),
      output_vlan: many('integer', { max: 1 }),
    }),
    Controller: { columns: { target: { type: 'string' } } },
    Port: named({
      interfaces: many(ref('Interface'), { min: 1 }),
      tag: many('integer', { max: 1 }),
      trunks: many('integer'),
      ids: many('string', { value: 'string' }),
      qos: many(ref('QoS'), { max: 1 }),
    }),
    Interface: named({ type: { type: 'string' } }),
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

export const empty = new Graph(schema, new Map([['root', { uuid: 'root', table: 'Open_vSwitch', row: {} }]]));
