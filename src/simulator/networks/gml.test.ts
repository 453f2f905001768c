import { expect, test } from 'vitest';
import { parseTopology } from './formats.ts';
import { parseGml } from './gml.ts';
import { parseGraphml } from './graphml.ts';
import { Notes } from './notes.ts';

const graph = (...lines: string[]): string => ['graph [', ...lines, ']'].join('\n');
const namesIn = (text: string): string[] => parseGml(text).nodes.map(({ name }) => name);

function notesOn(text: string): string[] {
  const notes = new Notes();
  parseTopology(text, notes);
  return notes.list();
}

test('a file gives the network of its GraphML twin: repeats, parallels, loops and islands', () => {
  const gml = graph(
    'multigraph 1 Source "a map" label "Net"',
    'edge [ source 7 target 3 id "e0" Source "survey" ]',
    'node [ id 3 label "Linz" Longitude 14.29 Latitude 4.83E1 ]',
    'node [ id 7 label "Linz" ] node [ id 9 Latitude NaN Longitude NaN ]',
    'edge [ source 3 target 7 key 1 ] edge [ source 7 target 7 ]',
  );
  const graphml = `<graphml><graph>
    <node id="3"><data key="label">Linz</data><data key="lon">14.29</data><data key="lat">48.3</data></node>
    <node id="7"><data key="label">Linz</data></node><node id="9"/>
    <edge source="7" target="3"/><edge source="3" target="7"/><edge source="7" target="7"/></graph></graphml>`;
  expect(parseGml(gml)).toEqual(parseGraphml(graphml));
  expect(namesIn(gml)).toEqual(['Linz', 'Linz (2)', '9']);
  expect(notesOn(gml)).toEqual([]);
});

test('strings hold brackets, hashes, line ends and entities, and comments hold anything', () => {
  const text = `# graph [ "\r\nCreator "x" graph # ]\r[ comment "node [" stats [ deep [ nodes 4 ] ]
    node[id 1 label"a ] #1"]node [ id "two" name "AT&T &amp;lt; Z&#252;rich&quot; &Ouml;" ] # node [ id 5 ]
    node [ id -3 label "two\n lines" ] node [ id 4 label 007 ] ]`;
  expect(parseTopology(text, new Notes()).format).toBe('GML');
  expect(namesIn(text)).toEqual(['a ] #1', 'AT&T &lt; Zürich" Ö', 'two lines', '007']);
});

test("yEd's groups are no switches, and its drawing keeps its shape", () => {
  const text = graph(
    'node [ id 0 label "Hall" isGroup 1 ]',
    'node [ id 1 label "" graphics [ x 10.0 y 10.0 ] LabelGraphics [ ] LabelGraphics [ text "a" ] gid 0 ]',
    'node [ id 2 label "b" graphics [ x 110.0 y 60.0 fill "#FFCC00" ] gid 0 ]',
  );
  expect(parseGml(text).nodes).toEqual([
    { name: 'a', location: { latitude: 0, longitude: 0 } },
    { name: 'b', location: { latitude: -5, longitude: 10 } },
  ]);
  expect(notesOn(text)).toEqual(["line 2: node '0': a group at which no edge ends is no switch"]);
});

test.each([
  ['NetworkX', 'pos 0 pos 0', 'pos 2 pos 1'],
  ['Gephi', 'graphics [ x 0 y 0 ]', 'graphics [ x 2 y 1 ]'],
  ['TopoHub', 'lon 300 lat 200', 'lon 500 lat 300'],
])('a drawing by %s has y upwards', (creator, first, second) => {
  const { nodes } = parseGml(graph(`Creator "${creator}"`, `node [ id 0 ${first} ]`, `node [ id 1 ${second} ]`));
  expect(nodes[1]?.location).toEqual({ latitude: 5, longitude: 10 });
});

test('what a cable or the globe cannot be is noted', () => {
  const text = graph(
    'directed 1 node [ id 0 lon 300 lat 20 ] node [ id 1 lon 5 lat 95 ]',
    'edge [ source 0 target 1 ]',
    'edge [ source 1 target 0 LinkSpeed "10" dist 3.5 ]',
  );
  expect(parseGml(text).edges).toHaveLength(2);
  expect(notesOn(text)).toEqual([
    expect.stringMatching(/^line 2: node '0': its longitude 300 .* as in a drawing/),
    expect.stringMatching(/^line 3: edges have a direction/),
    expect.stringMatching(/^line 4: .* linkspeed, dist$/),
  ]);
});

test.each([
  [' \n', 'the file is empty'],
  ['s1 s2\ns2 s3', 'not GraphML, GML or a MiniEdit file'],
  ['#!/usr/bin/env python\nfrom mininet.net import Mininet', 'a Mininet script'],
  [graph(), 'no nodes'],
  ['graph [\nnode [ id 1', "line 2: 'node [' is not closed"],
  [`${graph('node [ id 1 ]')}\n]`, "line 4: this ']' closes no list"],
  [graph('node [ id 1 label "a ]', 'node [ id 2 label "b" ]'), 'line 2: a string is not closed'],
  [graph('node [ id 1 label "a ]'), 'line 2: a string is not closed'],
  [graph('node [ id 1 label "a\nb" ]', 'node [ id ]'), "line 4: 'id' has no value"],
  [graph('node [ id 1 lat 48, 2 3 ]'), `line 2: expected a key after the value of 'lat', not "2"`],
  [graph('node [ id 1 lat 48,2 lon 1 ]'), "line 2: node '1': its latitude '48,2'"],
  [graph('node [ id 1 lat 91 lon 1 ]', 'node [ id 2 lat 1 lon 1 ]'), "line 2: node '1': its latitude 91"],
  [graph('node [ label "a" ]'), 'line 2: node 1 has no id'],
  [graph('node [ id 1 ]', 'node [ id 1 ]'), "line 3: two nodes have the id '1'"],
  [graph('node [ id 1 ]', 'edge [ source 1 ]'), 'line 3: edge 1 has no target'],
  [graph('node [ id 1 ]', 'edge [ source 1 target 2 ]'), "line 3: edge 1: its target '2'"],
  [graph('node [ id 1 ]', 'edge [ source 1 target 1', 'target 1 ]'), "line 4: 'target' is given twice"],
  [graph('node [ id 1', 'node [ id 2 ] ]'), 'line 3: this node is within the node of line 2'],
  [graph('node [ id 1 ]', 'edge 5'), "line 3: 'edge' needs a list"],
  [`${graph('node [ id 1 ]')}\nedge [ source 1 target 1 ]`, 'line 4: this edge is outside the graph'],
  [`${graph('node [ id 1 ]')}\n${graph()}`, 'line 4: this is a second graph'],
])('a bad file is refused at its line: %#', (text, reason) => {
  expect(() => parseTopology(text, new Notes())).toThrow(reason);
});
