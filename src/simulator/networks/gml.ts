/** GML, as the Topology Zoo, TopoHub, NetworkX, igraph, Gephi and yEd write it. */
import { type FileEdge, type FileNode, graphOf } from './file-graph.ts';
import { type GmlEntry, parseGmlEntries } from './gml-syntax.ts';
import type { Graph } from './graph.ts';
import { Notes, refuse } from './notes.ts';

type Entries = readonly GmlEntry[];

interface List {
  readonly line: number;
  readonly entries: Entries;
}

export function isGml(text: string): boolean {
  return /(?:^|[\s"\]])graph\s*(?:#.*[\r\n]\s*)*\[/i.test(text);
}

function listsNamed(entries: Entries, name: string): List[] {
  return entries.flatMap(({ key, line, value }) =>
    key.toLowerCase() === name && typeof value !== 'string' ? { line, entries: value } : [],
  );
}

function attributesOf(entries: Entries): Map<string, string> {
  return new Map(entries.flatMap(({ key, value }) => (typeof value === 'string' ? [[key.toLowerCase(), value]] : [])));
}

/** `id`, `source` or `target`. In another case, as in `Source`, it is an attribute like any other. */
function only(entries: Entries, name: string): string | undefined {
  const [first, second] = entries.filter(({ key }) => key === name);
  if (second) refuse({ line: second.line }, `'${name}' is given twice`);
  if (typeof first?.value === 'object') refuse({ line: first.line }, `'${name}' is a list, not a number or a string`);
  return first?.value;
}

/** A misplaced bracket would otherwise hide nodes and edges among the attributes. */
function refuseStrays(entries: Entries, where: string, names = ['graph', 'node', 'edge']): void {
  for (const name of names) {
    const [stray] = listsNamed(entries, name);
    if (stray) refuse(stray, `this ${name} is ${where}; is a bracket misplaced?`);
  }
}

function nodeOf({ line, entries }: List, downwards: boolean): FileNode {
  refuseStrays(entries, `within the node of line ${line}`);
  const attributes = attributesOf(entries);
  const graphics = listsNamed(entries, 'graphics').flatMap((list) => list.entries);
  const centre = attributesOf(listsNamed(graphics, 'center')[0]?.entries ?? graphics);
  // NetworkX writes a pair by repeating its key.
  const [x, y] = entries.flatMap(({ key, value }) => (key === 'pos' && typeof value === 'string' ? value : []));
  const paired = y === undefined ? undefined : { x, y, downwards: false };
  return {
    id: only(entries, 'id'),
    line,
    attributes,
    isGroup: attributes.get('isgroup') === '1',
    drawnLabel: listsNamed(entries, 'labelgraphics')
      .map((list) => attributesOf(list.entries).get('text'))
      .find(Boolean),
    drawnAt: centre.has('x') ? { x: centre.get('x'), y: centre.get('y'), downwards } : paired,
  };
}

function edgeOf({ line, entries }: List, usualDirected: string | undefined): FileEdge {
  refuseStrays(entries, `within the edge of line ${line}`);
  const [source, target] = [only(entries, 'source'), only(entries, 'target')];
  const attributes = attributesOf(entries);
  return { source, target, line, directed: (attributes.get('directed') ?? usualDirected) === '1', attributes };
}

export function parseGml(text: string, notes = new Notes()): Graph {
  const top = parseGmlEntries(text);
  const [graph, second] = listsNamed(top, 'graph');
  if (!graph) throw new Error("it has no list 'graph [ … ]'");
  if (second) refuse(second, 'this is a second graph, but a file can hold only one network');
  refuseStrays(top, 'outside the graph', ['node', 'edge']);
  const { entries } = graph;
  refuseStrays(entries, 'within the graph', ['graph']);
  const bare = entries.find(({ key, value }) => /^(node|edge)$/.test(key) && typeof value === 'string');
  if (bare) refuse({ line: bare.line }, `'${bare.key}' needs a list in [ ]`);
  // Editors count y downwards, but for Gephi.
  const downwards = !/gephi/i.test(attributesOf([...top, ...entries]).get('creator') ?? '');
  const directed = attributesOf(entries).get('directed');
  return graphOf(
    listsNamed(entries, 'node').map((node) => nodeOf(node, downwards)),
    listsNamed(entries, 'edge').map((edge) => edgeOf(edge, directed)),
    notes,
  );
}
