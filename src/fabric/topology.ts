/** Paths between switches, and the tree that broadcasts follow. */
import FlatQueue from 'flatqueue';
import type { Dpid } from '../openflow/model.ts';
import type { ObservedLink, ObservedSwitch } from './network.ts';

/** More than any path of ordinary hops. */
const LAST_RESORT = 1_000_000;

/** One way out of a switch. */
export interface Exit {
  readonly link: string;
  readonly port: number;
  readonly to: Vertex;
  readonly toPort: number;
}

export interface Vertex {
  readonly dpid: Dpid;
  readonly index: number;
  readonly lost: boolean;
  readonly exits: Exit[];
  /** Switches that can reach each other share it. */
  island: Vertex[];
}

/** Each switch's ways towards one destination, by the switch's index. */
export interface Routes {
  readonly primary: readonly (Exit | undefined)[];
  readonly backup: readonly (Exit | undefined)[];
}

export class Topology {
  readonly vertices = new Map<Dpid, Vertex>();
  /** The IDs of the tree's links. */
  readonly tree = new Set<string>();
  private readonly routes = new Map<Dpid, Routes>();

  /** The new tree keeps all it can of the old one: switches change over one by one, and must not form a loop meanwhile. */
  constructor(switches: Iterable<ObservedSwitch>, links: Iterable<ObservedLink>, oldTree: ReadonlySet<string>) {
    for (const { dpid, lost } of [...switches].sort((a, b) => (a.dpid < b.dpid ? -1 : 1))) {
      const vertex: Vertex = { dpid, index: this.vertices.size, lost, exits: [], island: [] };
      vertex.island.push(vertex);
      this.vertices.set(dpid, vertex);
    }
    const edges: { id: string; a: Vertex; b: Vertex; rank: number }[] = [];
    for (const { id, up, ...ends } of links) {
      const [a, b] = [this.vertices.get(ends.a.dpid), this.vertices.get(ends.b.dpid)];
      if (!up || !a || !b || a === b) continue;
      a.exits.push({ link: id, port: ends.a.port, to: b, toPort: ends.b.port });
      b.exits.push({ link: id, port: ends.b.port, to: a, toPort: ends.a.port });
      edges.push({ id, a, b, rank: (a.lost || b.lost ? 2 : 0) + (oldTree.has(id) ? 0 : 1) });
    }
    for (const { exits } of this.vertices.values()) exits.sort((a, b) => a.port - b.port);
    for (const { id, a, b } of edges.sort((x, y) => x.rank - y.rank || (x.id < y.id ? -1 : 1))) {
      if (joinIslands(a, b)) this.tree.add(id);
    }
  }

  towards(dpid: Dpid): Routes {
    const destination = this.vertices.get(dpid);
    if (!destination) return { primary: [], backup: [] };
    const routes = this.routes.get(dpid) ?? routesTowards(destination, this.vertices.size);
    this.routes.set(dpid, routes);
    return routes;
  }

  /** The exits that traffic takes; `undefined` if there is no way. */
  path(from: Dpid, to: Dpid): Exit[] | undefined {
    const { primary } = this.towards(to);
    const exits: Exit[] = [];
    for (let at = this.vertices.get(from); at?.dpid !== to; at = exits.at(-1)?.to) {
      const exit = at && primary[at.index];
      if (!exit) return undefined;
      exits.push(exit);
    }
    return exits;
  }
}

function joinIslands(a: Vertex, b: Vertex): boolean {
  if (a.island === b.island) return false;
  const [small, large] = a.island.length < b.island.length ? [a.island, b.island] : [b.island, a.island];
  for (const vertex of small) {
    vertex.island = large;
    large.push(vertex);
  }
  return true;
}

/**
 * A switch may use only neighbours that come before it by cost, then by index. That order has no cycle, so no mix of
 * failed links and backups can make a loop, which nothing would end: Ethernet has no TTL.
 */
function routesTowards(destination: Vertex, size: number): Routes {
  const costs = costsThrough(destination, size);
  const primary = new Array<Exit | undefined>(size);
  const backup = new Array<Exit | undefined>(size);
  for (const { index, exits } of destination.island) {
    const own = costs[index] ?? 0;
    let [best, second] = [Infinity, Infinity];
    for (const exit of exits) {
      const cost = costs[exit.to.index] ?? Infinity;
      if (cost > own || (cost === own && exit.to.index > index)) continue;
      const score = cost + spread(destination.dpid, exit.port);
      if (score < best) [backup[index], second, primary[index], best] = [primary[index], best, exit, score];
      else if (score < second) [backup[index], second] = [exit, score];
    }
  }
  return { primary, backup };
}

/** What it costs to reach the destination by way of each switch (Dijkstra). */
function costsThrough(destination: Vertex, size: number): Float64Array {
  const costs = new Float64Array(size).fill(Infinity);
  const queue = new FlatQueue<Vertex>();
  costs[destination.index] = 0;
  for (let at: Vertex | undefined = destination; at; at = queue.pop()) {
    for (const { to } of at.exits) {
      const cost = (costs[at.index] ?? 0) + (to.lost ? LAST_RESORT : 1);
      if (cost >= (costs[to.index] ?? 0)) continue;
      costs[to.index] = cost;
      queue.push(to, cost);
    }
  }
  return costs;
}

/** Below 1: shares destinations among equal paths, and moves none of them when another path comes or goes. */
function spread(destination: Dpid, port: number): number {
  let hash =
    Math.imul(port, 0x9e3779b1) ^
    (destination.charCodeAt(15) | (destination.charCodeAt(14) << 8) | (destination.charCodeAt(13) << 16));
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return ((hash ^ (hash >>> 13)) >>> 16) / 0x10000;
}
