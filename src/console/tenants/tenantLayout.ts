/**
 * Where a tenant's nodes go: columns of vRouters, vBridges, vExternals and stations. vBridges stand in the order in
 * which routers join them, so a chain of routers zigzags down the first two columns without a crossing.
 */

import {
  components,
  distances,
  type Graph,
  graphOf,
  neighboursOf,
  type Point,
  type Positions,
} from '../topology/layout/graph.ts';
import { sideBySide } from '../topology/layout/pack.ts';
import { textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { jointsOf, type Part } from './parts.ts';

export const BRIDGE_WIDTH = 112;
export const ROUTER_WIDTH = 84;
export const STATION_WIDTH = 96;
const ROW = 38;
/** Leaves room for tags on vExternals. */
export const TALL_ROW = 48;
const GAP = 36;
/** Between the centres of vBridges, and of vRouters. */
const PITCH = 64;
/** With more vExternals than this, half go on the vBridge's other side, unless routers are there. */
const ONE_SIDE = 8;

export const stationsOf = (external: string): string => `stations:${external}`;

/** Centred on `middle`. Each vExternal keeps room for stations, so that one arriving moves nothing. */
function externalRows(
  externals: readonly Part[],
  rows: number,
  middle: number,
  { x: width, y: row }: Point,
): [string, Point][] {
  return externals.flatMap(({ id, name }, index): [string, Point][] => {
    const [side, y] = [index < rows ? 1 : -1, middle + ((index % rows) - (rows - 1) / 2) * row];
    return [
      [id, { x: side * (BRIDGE_WIDTH / 2 + GAP + width / 2), y }],
      [stationsOf(name), { x: side * (BRIDGE_WIDTH / 2 + 1.5 * GAP + width + STATION_WIDTH / 2), y }],
    ];
  });
}

/** Depth first, from an end of the longest chain. */
function walk(graph: Graph): string[] {
  const [first = ''] = graph.keys();
  const isEnd = (node: string): boolean => neighboursOf(graph, node).length <= 1;
  const order = new Set<string>();
  const visit = (node: string): void => {
    if (order.has(node)) return;
    order.add(node);
    for (const other of neighboursOf(graph, node).toSorted((a, b) => Number(isEnd(b)) - Number(isEnd(a)))) visit(other);
  };
  const farthest = (from: string): string => {
    const hops = distances(graph, [from]);
    const most = Math.max(...hops.values());
    return [...graph.keys()].find((node) => hops.get(node) === most) ?? from;
  };
  visit(farthest(farthest(first)));
  return [...order];
}

/** vBridges and the vRouters between them. */
function island(
  graph: Graph,
  externalsOf: (bridge: string) => readonly Part[],
  cell: Point,
  routerX: number,
): Positions {
  const order = walk(graph);
  const routers = order.filter((id) => id.startsWith('vrouter:'));
  const positions = new Map<string, Point>();
  let top = 0;
  for (const bridge of order.filter((id) => !routers.includes(id))) {
    const externals = externalsOf(bridge);
    const rows =
      routers.length === 0 && externals.length > ONE_SIDE ? Math.ceil(externals.length / 2) : externals.length;
    const height = Math.max(PITCH, rows * cell.y + 12);
    positions.set(bridge, { x: 0, y: top + height / 2 });
    for (const [id, at] of externalRows(externals, rows, top + height / 2, cell)) positions.set(id, at);
    top += height;
  }
  const wishes = routers.map((id) => {
    const ys = neighboursOf(graph, id).map((bridge) => positions.get(bridge)?.y ?? 0);
    return { id, y: ys.reduce((sum, y) => sum + y, 0) / (ys.length || 1) };
  });
  let free = 0;
  for (const { id, y } of wishes.sort((a, b) => a.y - b.y)) {
    positions.set(id, { x: routerX, y: Math.max(free, y) });
    free = Math.max(free, y) + PITCH;
  }
  return positions;
}

/** `width` is a vExternal's. Up to the width `room`, islands stand side by side. */
export function layOutTenant(parts: readonly Part[], width: number, room: number, row = ROW): Positions {
  const cell = { x: width, y: row };
  // A link that stays outranks one that the tray removes.
  const joints = jointsOf(parts).sort(
    (a, b) => Number(b.part.staged === 'removed') - Number(a.part.staged === 'removed'),
  );
  const hubOf = new Map(joints.map(({ bridge, node }) => [node.id, bridge.id]));
  const byHub = groupBy(
    parts.filter(({ kind }) => kind === 'vexternal'),
    ({ id }) => hubOf.get(id),
  );
  const graph = graphOf(
    parts.filter(({ kind }) => kind === 'vbridge' || kind === 'vrouter').map(({ id }) => id),
    joints.map(({ bridge, node }) => [bridge.id, node.id]),
  );
  // An interface's address stands on its vLink.
  const longest = Math.max(60, ...joints.map(({ part }) => textWidth(part.address ?? '', 13)));
  const routerX = -(BRIDGE_WIDTH + ROUTER_WIDTH) / 2 - longest - 24;
  const loose = byHub.get(undefined) ?? [];
  const pictures = [
    ...components(graph).map((joined) => island(joined, (bridge) => byHub.get(bridge) ?? [], cell, routerX)),
    new Map(externalRows(loose, loose.length, 0, cell)),
  ];
  return sideBySide(
    pictures.filter(({ size }) => size > 0),
    { x: width / 2 + BRIDGE_WIDTH, y: PITCH },
    room,
  );
}
