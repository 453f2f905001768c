import { expect, test } from 'vitest';
import { systemClock } from '../../runtime/clock.ts';
import { SimulatedNetwork } from '../network.ts';
import { parseGraphml } from './graphml.ts';
import { demoNetwork } from './named.ts';
import { demoOfGraph } from './scatter.ts';

const KEYS = ['label', 'Latitude', 'Longitude', 'x', 'y']
  .map((name, index) => `<key id="d${index}" for="node" attr.name="${name}"/>`)
  .join('');
const file = (graph: string): string => `<graphml>${KEYS}<graph>${graph}</graph></graphml>`;
const node = (id: string, ...values: string[]): string =>
  `<node id="${id}">${values.map((value, index) => `<data key="d${index}">${value}</data>`).join('')}</node>`;
const edge = (source: string, target: string): string => `<edge source="${source}" target="${target}"/>`;
const namesIn = (graph: string): string[] => parseGraphml(file(graph)).nodes.map(({ name }) => name);

test.each([
  ['small', 3, 3, 8],
  ['campus', 17, 31, 20],
  ['fat-tree:2', 5, 4, 14],
  ['fat-tree', 20, 32, 26],
  ['fat-tree:8', 80, 256, 50],
  ['large', 1000, 4000, 10_002],
])('%s has %i switches, %i links and %i hosts', (name, ...counts) => {
  const { switches, links, stations } = demoNetwork(name).plan;
  expect([switches.length, links.length, stations.length]).toEqual(counts);
  expect(
    new Set([...links.flatMap(({ a, b }) => [a, b]), ...stations].map(({ dpid, port }) => `${dpid}/${port}`)).size,
  ).toBe(2 * links.length + stations.length);
});

test.each(['fat-tree:3', 'fat-tree:0', 'fat-tree:', 'fat-tree:1e1', 'fat-tree:9999', 'small:2'])(
  '%s is refused',
  (name) => expect(() => demoNetwork(name)).toThrow(/size/),
);

test('parallel edges, loops and lone nodes are kept, and IDs stay text', () => {
  const graph = parseGraphml(
    file(
      edge('01', '1') +
        edge('1', '01') +
        edge('1', '1') +
        node('lone') +
        node('01', 'a', '0', '-3.5') +
        node('1', 'b', 'NaN'),
    ),
  );
  expect(graph.nodes).toEqual([
    { name: 'lone' },
    { name: 'a', location: { latitude: 0, longitude: -3.5 } },
    { name: 'b' },
  ]);
  const { plan } = demoOfGraph(graph);
  expect(plan.links.map(({ a, b }) => `${Number(a.dpid)}-${Number(b.dpid)}`)).toEqual(['2-3', '3-2', '3-3']);
  expect(new Set(plan.stations.map(({ dpid }) => Number(dpid)))).toEqual(new Set([2, 3]));
  new SimulatedNetwork(plan, systemClock).stop();
});

test('labels stay text, and become names that differ', () => {
  const labels = [
    'P',
    'P',
    'P (2)',
    ' AT&amp;T\n Z&#252;rich ',
    '<![CDATA[<b>&amp;</b>]]>',
    '007',
    'x'.repeat(70),
    'x'.repeat(80),
  ];
  expect(namesIn(labels.map((label, index) => node(`n${index}`, label)).join(''))).toEqual([
    ...['P', 'P (3)', 'P (2)', 'AT&T Zürich', '<b>&amp;</b>', '007'],
    ...['x'.repeat(64), `${'x'.repeat(60)} (2)`],
  ]);
});

test('a large file may be full of escapes', () => {
  expect(
    namesIn(Array.from({ length: 3000 }, (_, index) => node(`${index}`, `&lt;&#233;${index}`)).join(''))[2999],
  ).toBe('<é2999');
});

test("yEd's groups are no switches, and its drawing keeps its shape", () => {
  const shape = (id: string, x: number, y: number): string =>
    `<node id="${id}"><data key="g"><y:ShapeNode><y:Geometry x="${x}" y="${y}"/><y:NodeLabel>L${id}</y:NodeLabel></y:ShapeNode></data></node>`;
  expect(
    parseGraphml(file(`<node id="g"><graph>${shape('a', 10, 10)}${shape('b', 110, 60)}</graph></node>`)).nodes,
  ).toEqual([
    { name: 'La', location: { latitude: 0, longitude: 0 } },
    { name: 'Lb', location: { latitude: -5, longitude: 10 } },
  ]);
});

test.each([
  ['', 'empty'],
  ['{"switches": []}', 'not GraphML'],
  ['<html></html>', 'not GraphML'],
  ['<graphml>\n<graph>\n<node id="a">', 'cut short'],
  ['<graphml>\n<graph></node></graphml>', 'line 2'],
  ['<!DOCTYPE graphml [<!ENTITY a "b">]><graphml/>', 'entities'],
  [file(''), 'no nodes'],
  [file('<node/>'), 'node 1 has no id'],
  [file(node('a') + node('a')), "two nodes have the id 'a'"],
  [file(node('a') + edge('a', 'b')), "edge 1: its target 'b'"],
  [file(`${node('a')}<hyperedge/>`), 'hyperedge'],
  [file(node('a', 'A', '48,2', '1')), "node 'a': its latitude '48,2'"],
  [file(node('a', 'A', '1', '181')), "node 'a': its longitude 181"],
])('a bad file is refused: %#', (text, reason) => expect(() => parseGraphml(text)).toThrow(reason));
