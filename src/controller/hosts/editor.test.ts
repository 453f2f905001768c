import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JobError } from '../../config/errors.ts';
import { add, remove, set } from '../../config/request.testkit.ts';
import { changesIn, inverted, merge } from '../../ovsdb/changes.ts';
import type { Graph } from '../../ovsdb/graph.ts';
import { edited, empty, settled } from './database.testkit.ts';
import { valueAt } from './locate.ts';

const read = (graph: Graph, path: string) => valueAt(graph, { host: 'h', steps: path.split(',') });
const everything = (graph: Graph) => [read(graph, 'open_vswitch:.'), graph.rowsOf('QoS').length];
const start = edited(
  empty,
  add('bridge:b', { watched: 'p', 'port:p': { tag: 1, qos: { rate: 5 } }, 'port:q': { trunks: [1] } }),
);

test('any job is taken back by its inverse, and leaves no orphan', () => {
  const edit = fc.tuple(fc.constantFrom('p', 'q', 'r'), fc.nat(2), fc.nat(9)).map(([name, n, choice]) => {
    const port = `bridge:b,port:${name}`;
    const edits = [
      set(port, { tag: n }),
      remove(port),
      add(`${port},trunks`, n),
      remove(`${port},trunks`, n),
      set(`${port},ids,k${n}`, n),
      set(`${port},qos`, { rate: n }),
      remove(`${port},qos`),
      add('bridge:b,watched', name),
      set('bridge:b', { 'port:r': {} }),
    ];
    return edits[choice] ?? remove('bridge:b');
  });
  const property = fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
    let done: Graph;
    try {
      done = edited(start, ...edits);
    } catch (error) {
      fc.pre(!(error instanceof JobError));
      throw error;
    }
    expect(done.rowsOf('QoS')).toHaveLength(done.rowsOf('Port').filter(({ row }) => row.qos).length);
    const undone = settled(done);
    expect(merge(undone, inverted(changesIn(done)), 'theirs')).toEqual([]);
    expect(everything(undone)).toEqual(everything(start));
  });
  fc.assert(property, { seed: 7047, numRuns: 300 });
});

test('an undo leaves what others have changed or built on', () => {
  const job = edited(start, add('bridge:c'), set('port:p,tag', 2), add('port:q,trunks', 2), set('port:q,ids,ours', 1));
  const now = settled(
    edited(
      job,
      add('bridge:c,port:theirs'),
      set('port:p,tag', 3),
      add('port:q,trunks', 3),
      set('port:q,ids,theirs', 1),
    ),
  );
  expect(merge(now, inverted(changesIn(job)), 'theirs')).toHaveLength(2);
  expect(['port:p,tag', 'port:q,trunks', 'port:q,ids'].map((path) => read(now, path))).toEqual([
    3,
    [1, 3],
    { theirs: '1' },
  ]);
  expect(read(now, 'bridge:c')).toEqual({
    'port:theirs': { 'interface:theirs': {} },
    'port:c': { 'interface:c': { type: 'internal' } },
  });
});

test('a QoS that is shared or moved stays', () => {
  const [qos] = start.rowsOf('QoS');
  const moved = edited(start, remove('bridge:b,port:p'), set('port:q,qos', qos?.uuid));
  expect(read(moved, 'port:q,qos')).toEqual({ rate: 5 });
  const shared = edited(start, set('port:q,qos', qos?.uuid), set('port:q,qos', { rate: 6 }));
  expect(['port:p,qos,rate', 'port:q,qos,rate'].map((path) => read(shared, path))).toEqual([5, 6]);
});
