/** GraphML (graphml.graphdrawing.org), as the Topology Zoo, NetworkX, Gephi and yEd write it. */
import type { Edge, Graph, GraphNode, Location } from './graph.ts';
import { childrenNamed, descendantsNamed, parseXml, type XmlElement } from './xml.ts';

const LONGEST_NAME = 64;
/** A drawing without geography is laid on the equator, this many degrees across. */
const DRAWING_DEGREES = 20;
const NO_VALUE = /^(|nan|none|null|n\/?a)$/i;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The first of these attributes that a node has. Their names are in lower case. */
type Lookup = (...names: string[]) => string | undefined;

interface FileNode {
  readonly id: string;
  readonly label: string;
  readonly location?: Location;
  /** In a drawing, with y upwards. */
  readonly point?: { readonly x: number; readonly y: number };
}

const oneLine = (text = ''): string => text.replace(/[\s\p{Cc}]+/gu, ' ').trim();

function attributeReader(root: XmlElement): (node: XmlElement) => Lookup {
  const keys = childrenNamed(root, 'key').filter(({ attributes }) => /^(node|all)$/.test(attributes.for ?? 'all'));
  const names = new Map(keys.map(({ attributes }) => [attributes.id, attributes['attr.name']]));
  const nameOf = (key = ''): string => (names.get(key) ?? key).trim().toLowerCase();
  const defaults = keys.flatMap((key) =>
    childrenNamed(key, 'default').map(({ text }) => [nameOf(key.attributes.id), text] as const),
  );
  return (node) => {
    const own = childrenNamed(node, 'data').map(({ attributes, text }) => [nameOf(attributes.key), text] as const);
    const values = new Map([...defaults, ...own]);
    return (...wanted) => wanted.map((name) => oneLine(values.get(name))).find(Boolean);
  };
}

function readNode(node: XmlElement, id: string, lookUp: Lookup): FileNode {
  const numberOf = (what: string, text = '', most = Number.MAX_SAFE_INTEGER): number | undefined => {
    if (NO_VALUE.test(text)) return undefined;
    if (!DECIMAL.test(text)) throw new Error(`node '${id}': its ${what} '${text}' is not a number such as 48.2`);
    if (Math.abs(Number(text)) > most) throw new Error(`node '${id}': its ${what} ${text} is not within ±${most}`);
    return Number(text);
  };
  const drawn = (name: string): XmlElement | undefined =>
    childrenNamed(node, 'data').flatMap((data) => descendantsNamed(data, name))[0];
  const latitude = numberOf('latitude', lookUp('latitude', 'lat'), 90);
  const longitude = numberOf('longitude', lookUp('longitude', 'lon', 'long', 'lng'), 180);
  const geometry = drawn('Geometry')?.attributes;
  const [x, y] = ['x', 'y'].map((axis) => numberOf(axis, geometry?.[axis] ?? lookUp(axis)));
  return {
    id,
    label: lookUp('label', 'name') ?? (oneLine(drawn('NodeLabel')?.text) || oneLine(id)),
    location: latitude === undefined || longitude === undefined ? undefined : { latitude, longitude },
    // yEd counts y downwards.
    point: x === undefined || y === undefined ? undefined : { x, y: geometry ? -y : y },
  };
}

/** Geography if any node has it, else the drawing. */
function locationsOf(nodes: readonly FileNode[]): (Location | undefined)[] {
  if (nodes.some(({ location }) => location)) return nodes.map(({ location }) => location);
  const points = nodes.flatMap(({ point }) => point ?? []);
  const origin = points[0] ?? { x: 0, y: 0 };
  const reach = points.reduce((most, { x, y }) => Math.max(most, Math.abs(x - origin.x), Math.abs(y - origin.y)), 0);
  const degrees = (distance: number): number => (distance * DRAWING_DEGREES) / (2 * reach);
  return nodes.map(({ point }) =>
    point && reach > 0 ? { latitude: degrees(point.y - origin.y), longitude: degrees(point.x - origin.x) } : undefined,
  );
}

/** The second node with a label is `LABEL (2)`. A label that is the only one of its kind stays as it is. */
function namesOf(nodes: readonly FileNode[]): string[] {
  const shortened = (label: string, suffix = ''): string =>
    label.slice(0, LONGEST_NAME - suffix.length).replace(/[\ud800-\udbff]$/, '') + suffix;
  const taken = new Set(nodes.map(({ label }) => shortened(label)));
  const counts = new Map<string, number>();
  return nodes.map(({ label }) => {
    const stem = shortened(label);
    let count = (counts.get(stem) ?? 0) + 1;
    while (count > 1 && taken.has(shortened(stem, ` (${count})`))) count++;
    counts.set(stem, count);
    const name = count > 1 ? shortened(stem, ` (${count})`) : stem;
    taken.add(name);
    return name;
  });
}

/** The children of every graph in an element, however deeply nested. */
function contentsOf(parent: XmlElement): XmlElement[] {
  return childrenNamed(parent, 'graph').flatMap(({ children }) => children.flatMap((one) => [one, ...contentsOf(one)]));
}

function edgesOf(edges: readonly XmlElement[], nodes: readonly FileNode[]): Edge[] {
  const indexes = new Map<string, number>();
  for (const [index, { id }] of nodes.entries()) {
    if (indexes.has(id)) throw new Error(`two nodes have the id '${id}'`);
    indexes.set(id, index);
  }
  return edges.map(({ attributes }, number) => {
    const end = (side: 'source' | 'target'): number => {
      const id = attributes[side];
      if (id === undefined) throw new Error(`edge ${number + 1} has no ${side}`);
      const index = indexes.get(id);
      if (index === undefined) throw new Error(`edge ${number + 1}: its ${side} '${id}' is no node's id`);
      return index;
    };
    return [end('source'), end('target')];
  });
}

/** Every edge is a cable, whatever its direction. A node that only groups others is no switch. */
export function parseGraphml(text: string): Graph {
  if (!text.trim()) throw new Error('the file is empty');
  const root = text.trimStart().startsWith('<') ? parseXml(text) : undefined;
  if (root?.name !== 'graphml') throw new Error('this is not GraphML, which is XML within <graphml>');
  const contents = { ...root, children: contentsOf(root) };
  if (childrenNamed(contents, 'hyperedge').length > 0) throw new Error('it has a hyperedge, but a cable has two ends');
  const edges = childrenNamed(contents, 'edge');
  const linked = new Set(edges.flatMap(({ attributes }) => [attributes.source, attributes.target]));
  const attributesOf = attributeReader(root);
  const found = childrenNamed(contents, 'node').flatMap((node, number) => {
    const { id } = node.attributes;
    if (!id || !oneLine(id)) throw new Error(`node ${number + 1} has no id`);
    return contentsOf(node).length > 0 && !linked.has(id) ? [] : readNode(node, id, attributesOf(node));
  });
  if (found.length === 0) throw new Error('it has no nodes');
  const locations = locationsOf(found);
  const nodes = namesOf(found).map((name, index): GraphNode => ({ name, location: locations[index] }));
  return { nodes, edges: edgesOf(edges, found) };
}
