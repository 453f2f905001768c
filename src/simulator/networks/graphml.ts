/** GraphML (graphml.graphdrawing.org), as the Topology Zoo, NetworkX, Gephi and yEd write it. */
import { type FileEdge, type FileNode, graphOf } from './file-graph.ts';
import type { Graph } from './graph.ts';
import { Notes } from './notes.ts';
import { childrenNamed, descendantsNamed, parseXml, type XmlElement } from './xml.ts';

function attributeReader(root: XmlElement, kind: 'node' | 'edge'): (element: XmlElement) => Map<string, string> {
  const keys = childrenNamed(root, 'key').filter(({ attributes }) => [kind, 'all'].includes(attributes.for ?? 'all'));
  const names = new Map(keys.map(({ attributes }) => [attributes.id, attributes['attr.name']]));
  const nameOf = (key = ''): string => (names.get(key) ?? key).trim().toLowerCase();
  const defaults = keys.flatMap((key) =>
    childrenNamed(key, 'default').map(({ text }) => [nameOf(key.attributes.id), text] as const),
  );
  return (element) => {
    const own = childrenNamed(element, 'data').map(({ attributes, text }) => [nameOf(attributes.key), text] as const);
    return new Map([...defaults, ...own]);
  };
}

/** The children of every graph in an element, however deeply nested. */
function contentsOf(parent: XmlElement): XmlElement[] {
  return childrenNamed(parent, 'graph').flatMap(({ children }) => children.flatMap((one) => [one, ...contentsOf(one)]));
}

function nodesOf(root: XmlElement, contents: XmlElement): FileNode[] {
  const attributesOf = attributeReader(root, 'node');
  return childrenNamed(contents, 'node').map((node) => {
    const drawn = (name: string): XmlElement | undefined =>
      childrenNamed(node, 'data').flatMap((data) => descendantsNamed(data, name))[0];
    const geometry = drawn('Geometry')?.attributes;
    return {
      id: node.attributes.id,
      attributes: attributesOf(node),
      isGroup: contentsOf(node).length > 0,
      drawnLabel: drawn('NodeLabel')?.text,
      drawnAt: geometry && { x: geometry.x, y: geometry.y, downwards: true },
    };
  });
}

function edgesOf(root: XmlElement, contents: XmlElement): FileEdge[] {
  const attributesOf = attributeReader(root, 'edge');
  const usually = childrenNamed(root, 'graph').some(({ attributes }) => attributes.edgedefault === 'directed');
  return childrenNamed(contents, 'edge').map((edge) => {
    const { source, target, directed } = edge.attributes;
    return { source, target, directed: directed ? directed === 'true' : usually, attributes: attributesOf(edge) };
  });
}

export function parseGraphml(text: string, notes = new Notes()): Graph {
  if (!text.trim()) throw new Error('the file is empty');
  const root = text.trimStart().startsWith('<') ? parseXml(text) : undefined;
  if (root?.name !== 'graphml') throw new Error('this is not GraphML, which is XML within <graphml>');
  const contents = { ...root, children: contentsOf(root) };
  if (childrenNamed(contents, 'hyperedge').length > 0) throw new Error('it has a hyperedge, but a cable has two ends');
  return graphOf(nodesOf(root, contents), edgesOf(root, contents), notes);
}
