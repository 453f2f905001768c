import { expect, test } from 'vitest';
import { add, remove, set } from '../../config/request.testkit.ts';
import type { Graph } from '../../ovsdb/graph.ts';
import { edited, empty, running } from './database.testkit.ts';
import { MirrorIndex } from './mirrors.ts';

const DPID = '0000000000000001';
const port = (name: string, number: number) => ({ [`interface:${name}`]: { ofport_request: number } });
const start = edited(
  empty,
  add('bridge:b', {
    other_config: { 'datapath-id': DPID },
    'port:p1': port('p1', 1),
    'port:p2': port('p2', 2),
    'port:bond': { ...port('e3', 3), ...port('e4', 4) },
    'mirror:m': { select_src_port: 'p1', select_dst_port: 'bond', select_vlan: [0, 7], output_port: 'p2' },
  }),
  add('bridge:c', { 'port:far': port('far', 9) }),
);

function mirrorsAfter(edits: object[], index = new MirrorIndex(), graph: Graph = start) {
  index.update([{ name: 'h', graph: running(edited(graph, ...edits)) }]);
  return index.of(DPID);
}

test('a mirror names ports by number, and a bond by its members', () => {
  expect(mirrorsAfter([add('mirror:m,select_src_port', 'far')])).toEqual([
    {
      path: 'ovs:h,bridge:b,mirror:m',
      sources: new Set([1]),
      destinations: new Set([3, 4]),
      vlans: [0, 7],
      output: 2,
      reserved: [2],
    },
  ]);
  expect(mirrorsAfter([set('mirror:m,select_all', true)])).toMatchObject([{ sources: 'all', destinations: 'all' }]);
});

test.each<[string, object[], number[] | undefined]>([
  ['go to a VLAN', [remove('mirror:m,output_port'), set('mirror:m,output_vlan', 9)], [0, 7]],
  ['go to a bond', [set('mirror:m,output_port', 'bond')], [0, 7]],
  ['go to an access port', [set('port:p2,tag', 5)], [0, 7]],
  ['are cut short', [set('mirror:m,snaplen', 64)], [0, 7]],
  ['come from an access port', [set('port:p1,tag', 5)], undefined],
  ['come from a port with some VLANs', [set('port:bond,trunks', [5])], undefined],
])('it has no output if the copies %s', (_, edits, vlans) => {
  expect(mirrorsAfter(edits).map((mirror) => [mirror.output, mirror.vlans])).toEqual([[undefined, vlans]]);
});

test('a mirror without an output on its bridge is none', () => {
  const none = new MirrorIndex().of(DPID);
  expect(none).toEqual([]);
  expect(mirrorsAfter([remove('mirror:m,output_port')])).toBe(none);
  expect(mirrorsAfter([set('mirror:m,output_port', 'far')])).toBe(none);
});

test('the list is the same object until the mirrors change', () => {
  const index = new MirrorIndex();
  const first = mirrorsAfter([], index);
  expect(mirrorsAfter([add('bridge:b,port:new'), set('port:far,tag', 1)], index)).toBe(first);
  expect(mirrorsAfter([set('interface:p1,ofport_request', 8)], index)[0]?.sources).toEqual(new Set([8]));
  index.update([]);
  expect(index.of(DPID)).toEqual([]);
});
