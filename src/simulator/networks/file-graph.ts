/** What nodes and edges mean, whether GraphML or GML has spelled them. */
import { locationsOfDrawing, type Point } from './drawing.ts';
import type { Edge, Graph, GraphNode, Location } from './graph.ts';
import { distinctNames, oneLine } from './labels.ts';
import { type Notes, refuse, type Subject } from './notes.ts';

const NO_VALUE = /^(|[+-]?nan|none|null|n\/?a)$/i;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MOST_DEGREES = { latitude: 90, longitude: 180 } as const;
const QUALITY_OF_A_CABLE = /speed|bandwidth|^bw$|capacity|delay|latency|jitter|loss|^dist|length|weight|cost|metric/i;

/** By their names in lower case. */
type Attributes = ReadonlyMap<string, string>;

export interface FileNode {
  readonly id: string | undefined;
  readonly line?: number;
  readonly attributes: Attributes;
  /** It holds other nodes. */
  readonly isGroup: boolean;
  /** What an editor such as yEd keeps apart from the attributes. */
  readonly drawnLabel?: string;
  readonly drawnAt?: { readonly x?: string; readonly y?: string; readonly downwards: boolean };
}

export interface FileEdge {
  readonly source: string | undefined;
  readonly target: string | undefined;
  readonly line?: number;
  readonly directed: boolean;
  readonly attributes: Attributes;
}

interface ReadNode extends Subject {
  readonly id: string;
  readonly label: string;
  readonly location?: Location;
  readonly point?: Point;
}

function readNode({ line, attributes, drawnLabel, drawnAt }: FileNode, id: string): ReadNode {
  const subject = { name: `node '${oneLine(id)}'`, line };
  const lookUp = (...names: string[]): string | undefined =>
    names.map((name) => oneLine(attributes.get(name))).find(Boolean);
  const numberOf = (what: string, text = ''): number | undefined => {
    if (NO_VALUE.test(text)) return undefined;
    if (DECIMAL.test(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER) return Number(text);
    return refuse(subject, `its ${what} '${oneLine(text)}' is not a number such as 48.2`);
  };
  const latitude = numberOf('latitude', lookUp('latitude', 'lat'));
  const longitude = numberOf('longitude', lookUp('longitude', 'lon', 'long', 'lng'));
  const [x, y] = (['x', 'y'] as const).map((axis) => numberOf(axis, drawnAt?.[axis] ?? lookUp(axis)));
  return {
    ...subject,
    id,
    label: lookUp('label', 'name') ?? (oneLine(drawnLabel) || oneLine(id)),
    location: latitude === undefined || longitude === undefined ? undefined : { latitude, longitude },
    point: x === undefined || y === undefined ? undefined : { x, y: drawnAt?.downwards ? -y : y },
  };
}

function whyOffTheGlobe({ location }: ReadNode): string | undefined {
  const axis = (['latitude', 'longitude'] as const).find(
    (each) => Math.abs(location?.[each] ?? 0) > MOST_DEGREES[each],
  );
  return axis && `its ${axis} ${location?.[axis]} is not within ±${MOST_DEGREES[axis]}`;
}

/**
 * Geography if any node has it, else the drawing. One node off the globe is a slip. More are a drawing under the names
 * of geography, as TopoHub writes SNDlib's networks and its synthetic ones.
 */
function locationsOf(nodes: readonly ReadNode[], notes: Notes): (Location | undefined)[] {
  if (!nodes.some(({ location }) => location)) return locationsOfDrawing(nodes.map(({ point }) => point));
  const [first, second] = nodes.filter(whyOffTheGlobe);
  if (!first) return nodes.map(({ location }) => location);
  if (!second) refuse(first, `${whyOffTheGlobe(first)}`);
  notes.add(first, `${whyOffTheGlobe(first)}, and others are off the globe too, so all are placed as in a drawing`);
  return locationsOfDrawing(nodes.map(({ location }) => location && { x: location.longitude, y: location.latitude }));
}

function edgesOf(edges: readonly FileEdge[], nodes: readonly ReadNode[]): Edge[] {
  const indexes = new Map<string, number>();
  for (const [index, { id, line }] of nodes.entries()) {
    if (indexes.has(id)) refuse({ line }, `two nodes have the id '${oneLine(id)}'`);
    indexes.set(id, index);
  }
  return edges.map((edge, number) => {
    const [name, line] = [`edge ${number + 1}`, edge.line];
    const end = (side: 'source' | 'target'): number => {
      const id = edge[side] ?? refuse({ line }, `${name} has no ${side}`);
      return indexes.get(id) ?? refuse({ name, line }, `its ${side} '${oneLine(id)}' is no node's id`);
    };
    return [end('source'), end('target')];
  });
}

function noteWhatCablesLack(edges: readonly FileEdge[], notes: Notes): void {
  const directed = edges.find((edge) => edge.directed);
  if (directed) {
    const text = 'edges have a direction, but each becomes a cable for both ways; two opposite edges are two cables';
    notes.add({ line: directed.line }, text);
  }
  const qualitiesOf = ({ attributes }: FileEdge): string[] =>
    [...attributes.keys()].filter((name) => QUALITY_OF_A_CABLE.test(name));
  const first = edges.find((edge) => qualitiesOf(edge).length > 0);
  const names = [...new Set(edges.flatMap(qualitiesOf))].map(oneLine).join(', ');
  if (first) notes.add({ line: first.line }, `all cables are alike, whatever edges give as ${names}`);
}

/** Every edge is a cable, whatever its direction. A node that only groups others is no switch. */
export function graphOf(fileNodes: readonly FileNode[], edges: readonly FileEdge[], notes: Notes): Graph {
  const linked = new Set(edges.flatMap(({ source, target }) => [source, target]));
  const found = fileNodes.flatMap((node, number) => {
    const { id, line } = node;
    if (!id || !oneLine(id)) refuse({ line }, `node ${number + 1} has no id`);
    if (!node.isGroup || linked.has(id)) return readNode(node, id);
    notes.add({ name: `node '${oneLine(id)}'`, line }, 'a group at which no edge ends is no switch');
    return [];
  });
  if (found.length === 0) throw new Error('it has no nodes');
  const locations = locationsOf(found, notes);
  const names = distinctNames(found.map(({ label }) => label));
  noteWhatCablesLack(edges, notes);
  return {
    nodes: names.map((name, index): GraphNode => ({ name, location: locations[index] })),
    edges: edgesOf(edges, found),
  };
}
